import type { Ciphertext, EvaluationKeys, LinearTransform, Plaintext } from "@fame/ckks";
import { moHlt, range, type Target, toScale, type Value, Workspace } from "@fame/ckks/internal";
import { Store } from "@fame/math/internal";
import { levelsTaken, requirementsOf } from "../analysis/requirements.ts";
import { plaintextScale, type Setting } from "../analysis/setting.ts";
import { lifetimesOf } from "../program/lifetimes.ts";
import type { Instruction, Program, Side, Stage, Strand, ValueId } from "../program/program.ts";
import { type Materials, recordInstruction } from "./instructions.ts";
import type { Pacer } from "./pacer.ts";
import { BorrowedConstants, encodedMap } from "./plaintexts.ts";
import { copied, finish, repeatedRun, replay, type Started } from "./replay.ts";

/** A batch holds this many strands for each thread: enough to even out their lengths, few enough to record quickly. */
const STRANDS_PER_THREAD = 4;

/** A rough share of the time, for progress. */
export function weightOf(strands: readonly Strand[]): number {
  let weight = 0;
  for (const instruction of strands.flat()) {
    if (instruction.op === "transform")
      weight += instruction.maps.reduce((sum, map) => sum + 2 + map.offsets.length / 4, 0);
    else
      weight +=
        "dimensions" in instruction ? instruction.dimensions.reduce((a, b) => a * b) / 12 : instruction.outputs.length;
  }
  return weight;
}

/** One run of a program under encryption. */
class Execution {
  readonly #program: Program;
  readonly #setting: Setting;
  readonly #keys: EvaluationKeys;
  readonly #pacer: Pacer;
  readonly #workspace: Workspace;
  readonly #values: (Value | undefined)[];
  /** Known ahead of the values, for encoding. */
  readonly #levels: number[];
  readonly #results: Map<ValueId, Ciphertext | undefined>;
  #store: Store | undefined;
  /** The batch that the other threads run while this one records the next. */
  #previous: Started | undefined;
  /** If set, every batch is added to it. */
  batches: Started[] | undefined;

  constructor(
    workspace: Workspace,
    program: Program,
    setting: Setting,
    inputs: readonly Ciphertext[],
    keys: EvaluationKeys,
    pacer: Pacer,
  ) {
    this.#program = program;
    this.#setting = setting;
    this.#keys = keys;
    this.#pacer = pacer;
    this.#workspace = workspace;
    this.#values = inputs.map((input, i) => ({
      ...this.#workspace.share(input, setting.level),
      scale: toScale(setting.scales[i]),
    }));
    this.#levels = inputs.map(() => setting.level);
    this.#results = new Map(program.outputs.map((id) => [id, undefined]));
  }

  async run(): Promise<Ciphertext[]> {
    try {
      await this.#expandKeys();
      const { threads } = this.#workspace.batch.backend;
      for (const stage of this.#program.stages) {
        for (let at = 0, size = 0; at < stage.length; at += size) {
          // The other threads have nothing to do until the first batch is recorded, so that one is short.
          size = threads * (threads > 1 && !this.#previous ? 1 : STRANDS_PER_THREAD);
          await this.#runWave(stage.slice(at, at + size));
        }
        this.#retire(stage);
      }
      await this.#settle();
      return this.#program.outputs.map((id) => this.#results.get(id) as Ciphertext);
    } finally {
      this.#previous?.running.abandon();
    }
  }

  /** Finds a missing key before any work, and spreads the expansion of seeds over turns of the event loop. */
  async #expandKeys(): Promise<void> {
    for (const [name, depth] of requirementsOf(this.#program).keys) {
      const level = this.#setting.level - depth * this.#setting.step;
      const key = typeof name === "number" ? this.#keys.rotation(name, level) : this.#keys[name](level);
      if (key.isExpanded) continue;
      key.expand();
      await this.#pacer.advance();
    }
  }

  async #runWave(strands: readonly Strand[]): Promise<void> {
    const [workspace, pacer, { step }] = [this.#workspace, this.#pacer, this.#setting];
    const borrowed = new BorrowedConstants(workspace);
    const transforms = new Map<Instruction, LinearTransform[]>();
    const constants = new Map<Instruction, (Plaintext | undefined)[]>();
    for (const instruction of strands.flat()) {
      const level = instruction.inputs.reduce((least, id) => Math.min(least, this.#levels[id]), this.#setting.level);
      for (const id of instruction.outputs) this.#levels[id] = level - step * levelsTaken(instruction);
      if (instruction.op === "transform") {
        const encoded: LinearTransform[] = [];
        for (const map of instruction.maps)
          encoded.push(await encodedMap(this.#keys, map, this.#target(level, instruction.side), pacer));
        transforms.set(instruction, encoded);
      } else if (instruction.op === "multiplyPlain") {
        // Encoding writes to pooled limbs at once, and the last batch may still be reading them.
        await this.#settle();
        constants.set(instruction, await borrowed.encode(instruction.factors, this.#target(level, "constant"), pacer));
      }
    }

    const materials = { keys: this.#keys, step, transforms, constants };
    const { threads } = workspace.batch.backend;
    for (const stream of range(0, Math.min(threads, strands.length))) {
      this.#record(
        strands.filter((_, i) => i % threads === stream),
        materials,
      );
      workspace.endStream();
    }
    borrowed.release();
    workspace.pool.endBatch();
    await this.#settle();
    this.#previous = { running: workspace.batch.start(), weight: weightOf(strands) };
    this.batches?.push(this.#previous);
  }

  async #settle(): Promise<void> {
    if (this.#previous) await finish(this.#previous, this.#pacer);
    this.#previous = undefined;
  }

  /** Strands that open with the same transforms, as the tiles of one operand do, apply them together. */
  #record(strands: readonly Strand[], materials: Materials): void {
    const inputsOf = ({ inputs }: Instruction): Value[] => inputs.map((id) => this.#values[id] as Value);
    const openingOf = ([first]: Strand): readonly LinearTransform[] | undefined =>
      first.op === "transform" && first.method === "mo-hlt" ? materials.transforms.get(first) : undefined;
    const ready = new Map<Instruction, readonly Value[]>();
    for (const strand of strands) {
      const opening = openingOf(strand);
      if (opening && !ready.has(strand[0])) {
        const alike = (other: Strand): boolean =>
          openingOf(other)?.length === opening.length &&
          opening.every((transform, i) => transform === openingOf(other)?.[i]);
        const firsts = strands.filter(alike).map(([first]) => first);
        const results = moHlt(this.#workspace, this.#keys, firsts.flatMap(inputsOf), opening, materials.step);
        for (const [i, first] of firsts.entries()) ready.set(first, results[i]);
      }
      for (const instruction of strand) {
        const results =
          ready.get(instruction) ?? recordInstruction(this.#workspace, instruction, inputsOf(instruction), materials);
        for (const [i, value] of results.entries()) this.#set(instruction.outputs[i], value);
        this.#retire(instruction);
      }
    }
  }

  #target(level: number, role: Side | "constant" | undefined): Target {
    return { level, scale: toScale(plaintextScale(this.#setting, level, role)), slots: this.#program.slots };
  }

  #set(id: ValueId, value: Value): void {
    this.#values[id] = value;
    if (!this.#results.has(id)) return;
    this.#store ??= new Store(this.#results.size * 2 * (value.level + 1), this.#setting.parameters.n);
    this.#results.set(id, this.#workspace.keep(value, this.#program.slots, this.#store));
  }

  #retire(after: Instruction | Stage): void {
    for (const id of lifetimesOf(this.#program).get(after) ?? []) {
      this.#workspace.release(this.#values[id] as Value);
      this.#values[id] = undefined;
    }
  }
}

/**
 * Runs a program under encryption. The inputs are read at the setting's level and scales, and are not changed.
 * `keys` may be absent where the program needs none.
 */
export async function execute(
  program: Program,
  setting: Setting,
  inputs: readonly Ciphertext[],
  keys: EvaluationKeys | undefined,
  pacer: Pacer,
): Promise<Ciphertext[]> {
  const workspace = new Workspace(inputs[0]);
  const executionOn = (operands: readonly Ciphertext[]): Execution =>
    new Execution(workspace, program, setting, operands, keys as EvaluationKeys, pacer);
  try {
    const repeated = repeatedRun(keys, program, setting, workspace.pool);
    if (!repeated) return await executionOn(inputs).run();
    if (repeated.tape) return await replay(repeated.tape, inputs, pacer);
    const staged = copied(inputs, setting.level);
    const execution = executionOn(staged);
    execution.batches = [];
    repeated.tape = { inputs: staged, batches: execution.batches, outputs: await execution.run() };
    return copied(repeated.tape.outputs);
  } finally {
    workspace.close();
  }
}
