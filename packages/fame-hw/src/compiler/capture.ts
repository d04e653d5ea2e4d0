import type { EvaluationKeys, LinearTransform, Plaintext } from "@fame/ckks";
import { type Target, toScale, type Value, Workspace } from "@fame/ckks/internal";
import {
  type Instruction,
  type LinearMap,
  type Program,
  plaintextScale,
  recordInstruction,
  type Setting,
} from "@fame/hemm/internal";
import { Pool, type Recorder } from "@fame/math/internal";
import { Lowering } from "./lowering.ts";
import { type Task, Trace, type ValueId } from "./trace.ts";

type Factors = Extract<Instruction, { op: "multiplyPlain" }>["factors"];

/** What a program reads: the real thing, or placeholders of the same sizes. */
export interface Supplies {
  readonly inputs: readonly Pick<Value, "parts">[];
  readonly keys: EvaluationKeys;
  transform(map: LinearMap, target: Target): Promise<LinearTransform>;
  constants(factors: Factors, target: Target): Promise<(Plaintext | undefined)[]>;
}

/** A ciphertext that the trace computes. */
export type Output = Pick<Value, "level" | "scale"> & { readonly parts: readonly (readonly ValueId[])[] };

/** Hands each task to the lowering, and never to a CPU batch. Its temporaries are only names, of one word each. */
class CapturingWorkspace extends Workspace {
  strand: Task[] = [];
  readonly #lowering: Lowering;

  constructor({ parameters }: Setting, lowering: Lowering) {
    super({ parameters, fingerprint: "" }, new Pool(1));
    this.#lowering = lowering;
  }

  override task(record: (kernels: Recorder) => void): void {
    this.strand.push(this.#lowering.task(record));
  }
}

/** Lowers a program through the CPU's own circuits, so that both do the same arithmetic, in MO-HLT's limb-outer order. */
export async function capture(
  program: Program,
  setting: Setting,
  supplies: Supplies,
  slots: number,
): Promise<{ trace: Trace; outputs: Output[] }> {
  const trace = new Trace(setting.parameters.ring);
  const lowering = new Lowering(trace, slots);
  const workspace = new CapturingWorkspace(setting, lowering);
  const values = supplies.inputs.map(
    ({ parts }, i): Value => ({
      parts: parts.map((part) => part.slice(0, setting.level + 1)),
      level: setting.level,
      scale: toScale(setting.scales[i]),
    }),
  );
  const outputs: Output[] = [];

  async function record(instruction: Instruction): Promise<void> {
    const inputs = instruction.inputs.map((id) => values[id]);
    const level = inputs.reduce((least, input) => Math.min(least, input.level), setting.level);
    const role = instruction.op === "transform" ? instruction.side : "constant";
    const target = (): Target => ({
      level,
      scale: toScale(plaintextScale(setting, level, role)),
      slots: program.slots,
    });
    const encoded: LinearTransform[] = [];
    if (instruction.op === "transform")
      for (const map of instruction.maps) encoded.push(await supplies.transform(map, target()));
    const constants = instruction.op === "multiplyPlain" ? await supplies.constants(instruction.factors, target()) : [];
    const results = recordInstruction(workspace, instruction, inputs, {
      keys: supplies.keys,
      step: setting.step,
      transforms: new Map([[instruction, encoded]]),
      constants: new Map([[instruction, constants]]),
    });
    instruction.outputs.forEach((id, i) => {
      values[id] = results[i];
      program.outputs.forEach((wanted, place) => {
        if (wanted !== id) return;
        outputs[place] = {
          ...results[i],
          parts: results[i].parts.map((part) => part.map((limb) => lowering.valueOf(limb))),
        };
        trace.outputs.push(...outputs[place].parts.flat());
      });
    });
  }

  for (const stage of program.stages) {
    const strands: Task[][] = [];
    for (const strand of stage) {
      workspace.strand = [];
      for (const instruction of strand) await record(instruction);
      strands.push(workspace.strand);
    }
    trace.stages.push(strands);
  }
  return { trace, outputs };
}
