import type { Ciphertext, EvaluationKeys } from "@fame/ckks";
import { type Pool, type Running, Store } from "@fame/math/internal";
import { estimateMemory } from "../analysis/memory.ts";
import { type Setting, settingKey } from "../analysis/setting.ts";
import { instructionsOf, type Program } from "../program/program.ts";
import type { Pacer } from "./pacer.ts";

// A server multiplies one shape again and again, and the commands are the same each time. So when a run repeats the one
// before it, its batches are kept, and later runs only copy operands in, run those batches and copy results out.

/** A tape keeps its temporaries and masks alive, so only small runs get one. Larger ones hide their recording anyway. */
const LARGEST_TAPE_BYTES = 2 ** 29;

export interface Started {
  readonly running: Running;
  readonly weight: number;
}

export interface Tape {
  /** The fixed places that the batches read and write. */
  readonly inputs: readonly Ciphertext[];
  readonly outputs: readonly Ciphertext[];
  readonly batches: readonly Started[];
}

/** A key's last run. Its tape may be used only by whoever holds its pool. */
export interface LastRun {
  readonly program: Program;
  readonly setting: string;
  readonly pool: WeakRef<Pool>;
  tape?: Tape;
}

const lastRuns = new WeakMap<EvaluationKeys, LastRun>();

/** The last run with these keys, if this one repeats it and is small enough to tape. */
export function repeatedRun(
  keys: EvaluationKeys | undefined,
  program: Program,
  setting: Setting,
  pool: Pool,
): LastRun | undefined {
  if (!keys) return undefined;
  const last = lastRuns.get(keys);
  if (last?.program === program && last.setting === settingKey(setting) && last.pool.deref() === pool) {
    // Constants are written straight into the pool, so a tape would not hold them.
    const tapeable = last.tape || instructionsOf(program).every(({ op }) => op !== "multiplyPlain");
    return tapeable && estimateMemory(program, setting).masks + pool.peakBytes <= LARGEST_TAPE_BYTES ? last : undefined;
  }
  lastRuns.set(keys, { program, setting: settingKey(setting), pool: new WeakRef(pool) });
  return undefined;
}

/** Copies of ciphertexts, down to a level. */
export function copied(ciphertexts: readonly Ciphertext[], level: number = ciphertexts[0].level): Ciphertext[] {
  const store = new Store(2 * ciphertexts.length * (level + 1), ciphertexts[0].parameters.n);
  return ciphertexts.map((ciphertext) => ({
    ...ciphertext,
    level,
    parts: ciphertext.parts.map((part) => part.slice(0, level + 1).map((limb) => store.copy(limb))),
  }));
}

export async function replay(tape: Tape, inputs: readonly Ciphertext[], pacer: Pacer): Promise<Ciphertext[]> {
  for (const [i, { parts }] of tape.inputs.entries()) {
    for (const [j, part] of parts.entries()) {
      for (const [prime, limb] of part.entries()) limb.words.set(inputs[i].parts[j][prime].words);
    }
  }
  for (const { running, weight } of tape.batches) await finish({ running: running.again(), weight }, pacer);
  return copied(tape.outputs);
}

export async function finish({ running, weight }: Started, pacer: Pacer): Promise<void> {
  await running.finish((share) => pacer.report(share * weight));
  await pacer.advance(weight);
}
