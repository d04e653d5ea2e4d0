import { expect, test } from "vitest";
import { modelRun } from "../model/cycles.ts";
import { smallProduct } from "../reports/cases.ts";
import { configure, configureMemory } from "../spec/configuration.ts";
import { FIELDS, getField, INSTRUCTION_WORDS, Op } from "../spec/isa.ts";
import { Assembler } from "./assembler.ts";
import { assignTasks } from "./assignment.ts";
import { captureTrace } from "./capture.ts";
import { compile, frameCount } from "./compile.ts";
import { placeholderOperands } from "./operands.ts";
import { Column, STEP_WORDS } from "./trace.ts";

async function traced(options = {}) {
  const hardware = configure({ logN: 8, dp: 8, ...options });
  const [program, setting] = (await smallProduct([8, 8, 8], "mo-hlt")).args;
  const { trace } = await captureTrace(
    program,
    setting,
    placeholderOperands(program, setting.parameters),
    frameCount(hardware),
  );
  return { hardware, trace };
}

test("the transforms of A and of B run on separate PEs, until one is done and helps the other", async () => {
  const { hardware, trace } = await traced();
  const { steps, pes } = assignTasks(trace, hardware);
  const [a, b] = trace.stages[0].map((tasks) => tasks.map(({ first }) => pes[steps.indexOf(first)]));
  expect([new Set(a), new Set(b.slice(0, b.length / 2))]).toEqual([new Set([0]), new Set([1])]);
  expect(b).toContain(0);
});

test("a transform visits each prime once, with all its rotations inside", async () => {
  const { trace } = await traced();
  const [tasks] = trace.stages[0];
  const primes: number[] = [];
  for (let at = tasks[0].first * STEP_WORDS; at < tasks.at(-1).end * STEP_WORDS; at += STEP_WORDS) {
    const [factor, prime] = [trace.steps.data[at + Column.b], trace.steps.data[at + Column.prime]];
    if (trace.roleOf(factor) === "key" && primes.at(-1) !== prime) primes.push(prime);
  }
  expect(primes.toSorted()).toEqual([0, 1, 2, 3, 4, 5]);
});

test("a large scratchpad hardly spills, and a small one reuses its spill space", async () => {
  const [large, small] = [await traced({ pes: 1, bankLimbs: 64 }), await traced({ pes: 1, bankLimbs: 2 })];
  const { capacity, streams, loaded } = compile(small.trace, small.hardware);
  expect(compile(large.trace, large.hardware).loaded.temporary).toBeLessThan(loaded.temporary / 100);
  expect(capacity.temporary).toBeLessThan(modelRun(streams, small.hardware, configureMemory()).bytesWritten / 4);
});

test("waits that do not fit an instruction go before it, and none is repeated", () => {
  const unit = new Assembler(0, 6);
  for (const _ of [1, 2]) {
    for (const other of [1, 2, 5]) unit.waitFor(other, 10 * other);
    unit.begin(Op.multiplyAdd);
  }
  const code = unit.finish();
  const fields = [FIELDS.op, FIELDS.firstUnit, FIELDS.firstCount, FIELDS.secondUnit, FIELDS.secondCount];
  expect([0, 1, 2, 3].map((i) => fields.map((field) => getField(code, i * INSTRUCTION_WORDS, field)))).toEqual([
    [Op.wait, 1, 10, 2, 20],
    [Op.multiplyAdd, 5, 50, 0, 0],
    [Op.multiplyAdd, 0, 0, 0, 0],
    [Op.halt, 0, 2, 0, 0],
  ]);
});
