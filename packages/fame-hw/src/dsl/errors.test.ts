import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FameError } from "@fame/math";
import { expect, test } from "vitest";
import { runTool, withScratchFolder } from "../tools/process.ts";
import * as hw from "./index.ts";

const { constant, memory, module, mux, pipeline, register, Simulator, Stream, taking, toVerilog, wire } = hw;
const SOURCE = readFileSync(new URL(import.meta.url), "utf8").split("\n");

const inverter = module("inverter", { a: 8 }, ({ a }) => ({ y: a.not() }));
const scaler = pipeline("scaler", { a: 8, k: hw.steady(8) }, ({ a, k }) => ({ y: taking(1, a.mul(k)) }));

/** Each mistake, with the text of the line that its error must point at. */
const MISTAKES = {
  "Width mismatch: the other operand of xor needs 8 bits and has 4": ["a.xor(b)", ({ a, b }) => a.xor(b)],
  "Width mismatch: the driver of w needs 8 bits and has 9": [".drive(a.add", ({ a }) => wire("w", 8).drive(a.add(a))],
  "Width mismatch: the condition of a mux": ["mux(b", ({ a, b }) => mux(b, a, a)],
  "Width mismatch: the input a of inverter": ["inverter({ a: b", ({ b }) => inverter({ a: b }).y],
  "256 is not an unsigned integer of 8 bits": ["eq(256)", ({ a }) => a.eq(256)],
  "has no bits 4 to 8": ["slice(4, 9)", ({ a }) => a.slice(4, 9)],
  "cannot be extended to 4": ["extend(4)", ({ a }) => a.extend(4)],
  "Undriven wire: loose": ['wire("loose"', () => wire("loose", 8)],
  "Undriven register: idle": ['register("idle"', () => register("idle", 8)],
  "Undriven memory: rom": ['memory("rom"', ({ b }) => memory("rom", 8, 16).read(b)],
  "Undriven wire: ignored_ready": ['Stream("ignored"', ({ a }) => new Stream("ignored", a.bit(0), a).data],
  "Undriven input: a of inverter": ["inverter({})", () => inverter({}).y],
  "block RAM, which reads on a clock": ['"block").read', ({ b }) => memory("ram", 8, 16, "block").read(b)],
  "no memory style": ['"bram"', () => memory("ram", 8, 16, "bram")],
  "undefined cannot be a name": ["wire(undefined", () => wire(undefined, 8)],
  "needs a signal, not 3": ["hw.delay(3)", () => hw.delay(3)],
  "needs a signal, not undefined": ["a.add(undefined)", ({ a }) => a.add(undefined)],
  "no wire w_extra": ['hw.wires("w"', ({ a }) => hw.wires("w", { x: 8 })[1]({ x: a, extra: a })],
  "port name unused of m is taken": ["{ unused: 1 }", () => module("m", { unused: 1 }, () => ({}))],
  "port name casez_ of m is taken": ["casez_: 1", () => module("m", { casez: 1, casez_: 1 }, () => ({}))],
  "not .object Promise": ["async () => ({})", () => module("m", {}, async () => ({}))],
  "with any of: latency": ["latancy", () => module("m", {}, () => ({}), { latancy: 1 })],
  "needs a design": ["toVerilog({})", () => toVerilog({})],
  "cannot wait for a stream": ["{ s: hw.streamOf", () => pipeline("p", { s: hw.streamOf(1) }, ({ s }) => ({ s2: s }))],
  "cannot be a name": ['named("2x")', ({ a }) => a.not().named("2x")],
  "Double driver: twice is already driven at .*errors.test.ts": [
    "twice.drive(0)",
    ({ a }) => {
      const twice = wire("twice", 8);
      twice.drive(a);
      twice.drive(0);
    },
  ],
  "Combinational loop: a -> inverter_y -> ring -> a": [
    "ring.drive",
    () => {
      const ring = wire("ring", 8);
      ring.drive(inverter({ a: ring }).y);
      return ring;
    },
  ],
  "Clock crossing: far runs on other_clk and reads a signal from clk": [
    'register("far"',
    ({ a }) => {
      const near = register("near", 8).next(a);
      return hw.inDomain("other", () => register("far", 8).next(near.not()));
    },
  ],
  "A signal of module top is used in inner": ['module("inner"', ({ a }) => module("inner", {}, () => ({ y: a.not() }))],
  "No transition of s leads to never": [
    "s.transitions",
    ({ a }) => {
      const s = hw.stateMachine("s", ["first", "second", "never"]);
      s.transitions(["first", a.bit(0), "second"]);
    },
  ],
  "Two different modules are called inverter": [
    "other({ a })",
    ({ a }) => {
      const other = module("inverter", { a: 8 }, (inputs) => ({ y: inputs.a }));
      const first = inverter({ a }).y;
      return other({ a }).y.xor(first);
    },
  ],
};

const PIPELINE_MISTAKES = {
  "holds no state of its own": ['register("sum"', ({ a }) => register("sum", 8).next(a)],
  "A pipeline holds no state": ["hw.delay(a, 2)", ({ a }) => hw.delay(a, 2)],
  "cannot hold inverter": ["inverter({ a: a.not", ({ a }) => inverter({ a: a.not() }).y],
  "k of scaler is steady, and its driver is not": ["scaler({ a, k: a", ({ a }) => scaler({ a, k: a }).y],
  "back feeds itself": [
    "back.drive",
    ({ a }) => {
      const back = wire("back", 8);
      back.drive(taking(1, back.xor(a)));
      return back;
    },
  ],
};

test.for([
  ...Object.entries(MISTAKES).map(([message, rest]) => [message, module, ...rest]),
  ...Object.entries(PIPELINE_MISTAKES).map(([message, rest]) => [message, pipeline, ...rest]),
])("%s", ([message, kind, line, body]) => {
  let error: unknown;
  try {
    toVerilog(kind("top", { a: 8, b: 4 }, (inputs) => ({ y: body(inputs) })));
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(FameError);
  expect(error.message).toMatch(new RegExp(message));
  const [, number] = /^\S*errors\.test\.ts:(\d+): /.exec(error.message);
  expect(SOURCE[number - 1]).toContain(line);
});

test("the simulator refuses unknown ports and clocks, and values that do not fit", () => {
  const sim = new Simulator(inverter);
  expect(() => sim.set({ b: 1 })).toThrow(/no port b. The choices are a/);
  expect(() => sim.set({ a: 256 })).toThrow(/256 does not fit the 8 bits of a/);
  for (const a of [-1, 0.5, "x", null, undefined]) expect(() => sim.set({ a })).toThrow(/does not fit/);
  expect(() => sim.tick("other")).toThrow(/no clock domain other/);
});

test("signals need a module, and latencies a pipeline", () => {
  expect(() => constant(1, 1)).toThrow(/only while a module is being built/);
  expect(() => module("m", { a: 1 }, ({ a }) => ({ y: taking(1, a) }))).toThrow(/needs a pipeline/);
});

test("more clock domains than the crossing check can tell apart are refused", () => {
  const design = module("m", { a: 1 }, ({ a }) => ({
    y: Array.from({ length: 33 }, (_, i) => hw.inDomain(`d${i}`, () => hw.delay(a))),
  }));
  expect(() => toVerilog(design)).toThrow(/over 32 clock domains/);
});

test("the user's line is found in a folder with brackets in its name", () =>
  withScratchFolder(async (folder) => {
    const [file, built] = [join(folder, "my (own) design.mjs"), new URL("../../dist/dsl/index.js", import.meta.url)];
    writeFileSync(file, `import { wire } from ${JSON.stringify(built)};\nwire("w", 1);\n`);
    await expect(runTool(process.execPath, [file])).rejects.toThrow(/my \(own\) design\.mjs:2: Signals exist only/);
  }));
