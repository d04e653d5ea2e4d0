import type { Instruction, Program } from "@fame/hemm/internal";
import type { Hlt } from "./benchmarks.ts";

function rewriteProgram(program: Program, rewrite: (instruction: Instruction) => Instruction[]): Program {
  const stages = program.stages
    .map((stage) => stage.map((strand) => strand.flatMap(rewrite)).filter((strand) => strand.length > 0))
    .filter((stage) => stage.length > 0);
  return { ...program, stages };
}

/** Turns the plain HLT's program into MO-HLT's, which is what keys made for MO-HLT run. */
export function withHlt(program: Program, hlt: Hlt): Program {
  if (hlt !== "mo-hlt") return program;
  return rewriteProgram(program, (each) => [each.op === "transform" ? { ...each, method: hlt } : each]);
}

/** The rest of a program's work, for timing only: each transform's input stands in for its output. */
export function withoutTransforms(program: Program): Program {
  const standIns = new Map<number, number>();
  return rewriteProgram(program, (instruction) => {
    const inputs = instruction.inputs.map((id) => standIns.get(id) ?? id);
    if (instruction.op !== "transform") return [{ ...instruction, inputs }];
    for (const id of instruction.outputs) standIns.set(id, inputs[0]);
    return [];
  });
}
