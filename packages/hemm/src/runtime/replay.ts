import type { Ciphertext, EvaluationKeys } from "@fame/ckks";
import { type Pool, type Running, Store } from "@fame/math/internal";
import { estimateMemory } from "../program/analyses/memory.ts";
import { contextKey, type ProgramContext } from "../program/context.ts";
import { instructionsOf, type Program } from "../program/program.ts";
import type { Progress } from "./progress.ts";

// A server multiplies one shape again and again, and the commands are the same each time. So when a run repeats the one
// before it, its batches are kept, and later runs only copy operands in, run those batches and copy results out.

/** A recording keeps its temporaries and masks alive, so only small runs get one. Larger ones gain little anyway. */
const LARGEST_RECORDING_BYTES = 2 ** 29;

export interface StartedBatch {
  readonly running: Running;
  /** In the units of progress. */
  readonly work: number;
}

export interface Recording {
  /** The fixed places that the batches read and write. */
  readonly inputs: readonly Ciphertext[];
  readonly outputs: readonly Ciphertext[];
  readonly batches: readonly StartedBatch[];
}

/** The last run with a key. Its recording may be used only by whoever holds its pool. */
export interface LastRun {
  readonly program: Program;
  readonly contextKey: string;
  readonly pool: WeakRef<Pool>;
  recording?: Recording;
}

const lastRuns = new WeakMap<EvaluationKeys, LastRun>();

/** Notes a run, and returns the last one with these keys if this one repeats it and can be replayed. */
export function noteRun(
  keys: EvaluationKeys,
  program: Program,
  context: ProgramContext,
  pool: Pool,
): LastRun | undefined {
  const last = lastRuns.get(keys);
  const isRepeat = last?.program === program && last.contextKey === contextKey(context) && last.pool.deref() === pool;
  if (!isRepeat) {
    lastRuns.set(keys, { program, contextKey: contextKey(context), pool: new WeakRef(pool) });
    return undefined;
  }
  // Constants are written straight into the pool, so a recording would not hold them.
  const hasConstants = !last.recording && instructionsOf(program).some(({ op }) => op === "multiplyPlain");
  const bytes = estimateMemory(program, context).masks + pool.peakBytes;
  return hasConstants || bytes > LARGEST_RECORDING_BYTES ? undefined : last;
}

/** Copies of ciphertexts, down to a CKKS level. */
export function copyCiphertexts(
  ciphertexts: readonly Ciphertext[],
  level: number = ciphertexts[0].level,
): Ciphertext[] {
  const store = new Store(2 * ciphertexts.length * (level + 1), ciphertexts[0].parameters.n);
  return ciphertexts.map((ciphertext) => ({
    ...ciphertext,
    level,
    parts: ciphertext.parts.map((part) => part.slice(0, level + 1).map((limb) => store.copy(limb))),
  }));
}

export async function awaitBatch({ running, work }: StartedBatch, progress: Progress): Promise<void> {
  await running.finish((share) => progress.report(share * work));
  await progress.advance(work);
}

/** The outputs of a recorded run, for new inputs. */
export async function replay(
  recording: Recording,
  inputs: readonly Ciphertext[],
  progress: Progress,
): Promise<Ciphertext[]> {
  for (const [i, { parts }] of recording.inputs.entries()) {
    for (const [j, part] of parts.entries()) {
      for (const [prime, limb] of part.entries()) limb.words.set(inputs[i].parts[j][prime].words);
    }
  }
  for (const { running, work } of recording.batches) await awaitBatch({ running: running.again(), work }, progress);
  return copyCiphertexts(recording.outputs);
}
