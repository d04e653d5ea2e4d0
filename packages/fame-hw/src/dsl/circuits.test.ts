import { expect, test } from "vitest";
import { randomSource } from "../testing/random.ts";
import { recordSimulation, streamThrough } from "../testing/tools.ts";
import * as hw from "./index.ts";

const { module, operator, pipeline, register, Simulator, streamOf, toVerilog } = hw;

test("every operator agrees with BigInt and with Verilator, at narrow and wide widths", async (context) => {
  const WIDTHS = [1, 7, 64, 75];
  const cut = BigInt.asUintN;
  const OPERATORS = [
    [(a, b) => a.add(b), (a, b) => a + b],
    [(a, b) => a.sub(b), (a, b, _, w) => cut(w + 1, a - b)],
    [(a, b) => a.mul(b), (a, b) => a * b],
    [(a, b) => a.subWrap(b.subWrap(a)).addWrap(1).extend(80), (a, b, _, w) => cut(w, 2n * a - b + 1n)],
    [(a, b) => a.and(b).or(a.xor(b).not()), (a, b, _, w) => cut(w, (a & b) | ~(a ^ b))],
    [(a, b) => hw.pack([a.eq(b), a.ne(b), a.lt(b), a.ge(b)]), (a, b) => BigInt((a === b ? 1 : 2) + (a < b ? 4 : 8))],
    [(a, b) => a.addWrap(b).lt(a), (a, b, _, w) => BigInt(cut(w, a + b) < a)],
    [(a, _, s) => a.shiftLeft(s).shiftRight(1), (a, _, s, w) => cut(w, a << s) >> 1n],
    [(a, b, s) => hw.concat(a, b).shiftRight(s).low(a.width), (a, b, s, w) => cut(w, ((a << BigInt(w)) | b) >> s)],
    [(a, b, s) => hw.select(s.low(2), [a, b, a.not(), b.not()]), (a, b, s, w) => cut(w, [a, b, ~a, ~b][s % 4n])],
    [(a) => a.reversed(), (a, _, __, w) => BigInt(`0b${[...a.toString(2).padStart(w, "0")].reverse().join("")}`)],
  ];
  const design = pipeline("operators", { a: WIDTHS, b: WIDTHS, s: 7 }, ({ a, b, s }) => ({
    y: WIDTHS.flatMap((_, i) => OPERATORS.map(([build], j) => hw.taking(j % 3, build(a[i], b[i], s)))),
  }));
  const { edgeCaseBelow } = randomSource(1);
  const words = () => WIDTHS.map((width) => cut(width, edgeCaseBelow(2n ** BigInt(width))));
  const stimuli = Array.from({ length: 200 }, () => ({ a: words(), b: words(), s: edgeCaseBelow(128n) }));
  const { sim, replay } = recordSimulation(design);
  expect(streamThrough(sim, design, stimuli, () => sim.list("y"))).toEqual(
    stimuli.map(({ a, b, s }) => WIDTHS.flatMap((w, i) => OPERATORS.map(([, model]) => model(a[i], b[i], s, w)))),
  );
  await replay(context);
});

const times = operator(3, (a, b) => a.mul(b));
const square = pipeline("square", { x: 8 }, ({ x }) => ({ y: times(x, x).named("squared") }));
const cubic = () =>
  pipeline("cubic", { valid: 1, x: 8, k: hw.steady(8) }, ({ valid, x, k }) => ({
    live: valid,
    y: hw.taking(1, times(square({ x }).y, x).add(x).add(k)),
  }));

test("the scheduler balances data and valid bits, through instances", () => {
  const design = cubic();
  expect(design.latency).toBe(7);
  const sim = new Simulator(design).set({ k: 5 });
  const stimuli = [3n, 255n, 0n, 17n].map((x) => ({ x, valid: x % 2n }));
  expect(streamThrough(sim, design, stimuli, () => [sim.get("live"), sim.get("y")])).toEqual(
    stimuli.map(({ x, valid }) => [valid, x ** 3n + x + 5n]),
  );
  expect(sim.reset().get("live")).toBe(0n);
});

test("readers share a delay line, and a steady input has none", () => {
  const [products, sum, lineOfX, lineOfValid] = [3 * 16 + 3 * 24, 26, 6 * 8, 7];
  expect(hw.countResources(cubic())).toMatchObject({ dsps: 2, registerBits: products + sum + lineOfX + lineOfValid });
});

test("the Verilog is hierarchical and repeatable, and other logic does not rename a signal", () => {
  const files = toVerilog(cubic());
  expect([...files.keys()]).toEqual(["square.v", "cubic.v"]);
  expect(toVerilog(cubic())).toEqual(files);
  expect(files.get("cubic.v")).toMatch(/square u_square \(.*x_d6 <= x_d5;/s);
  const linesOf = (extra: boolean) => {
    const design = module("m", { a: 8, input: 8 }, ({ a, input }) => ({
      ...(extra ? { more: a.addWrap(input).bit(3) } : {}),
      carry: a.add(input).bit(-1),
    }));
    return toVerilog(design)
      .get("m.v")
      .match(/assign .*/g);
  };
  expect(linesOf(false)).toContain("assign carry_add = {1'b0, a} + {1'b0, input_};");
  expect(linesOf(true)).toEqual(expect.arrayContaining(linesOf(false)));
});

test("a value change dump has the hierarchy, the clock and each change once", () => {
  const counter = module("counter", { step: 1 }, ({ step }) => {
    const count = register("count", 4, 9);
    return { value: count.next(count.addWrap(1), step) };
  });
  const sim = new Simulator(module("top", { step: 1 }, (inputs) => counter(inputs)));
  const dump = hw.recordWaves(sim);
  for (const step of [1, 0, 1]) sim.set({ step }).tick();
  const text = dump();
  const id = /\$scope module u_counter \$end.*?\$var wire 4 (\S+) count \$end/s.exec(text)[1];
  const changes = text.split("\n#").flatMap((moment) => {
    const line = moment.split("\n").find((each) => each.startsWith("b") && each.endsWith(` ${id}`));
    return line ? `${Number.parseInt(moment, 10)} ${line.split(" ")[0]}` : [];
  });
  expect(changes).toEqual(["0 b1001", "10 b1010", "30 b1011"]);
  expect(text.match(/^1!$/gm)).toHaveLength(3);
});

test.for([
  ["fifo", "", "", (source) => hw.fifo("queue", source, 8)],
  ["asyncFifo", "slow", "", (source) => hw.asyncFifo("queue", source, 8, { from: "slow" })],
])("%s loses, repeats and reorders nothing, and holds its depth", async ([name, from, to, make], context) => {
  const design = module(name.toLowerCase(), { source: streamOf({ word: 20 }) }, ({ source }) => ({
    sink: make(source),
  }));
  const { sim, replay } = recordSimulation(design);
  const { index } = randomSource(2);
  let [sent, received, fullest] = [0, 0, 0];
  for (let tick = 0; tick < 3000; tick++) {
    const eager = tick % 400 < 200;
    const clocks = from === to ? [""] : [[from], [to], [from, to]][index(3)];
    sim.set({ source: { valid: index(eager ? 8 : 2) > 0, data: { word: sent } }, sinkReady: index(eager ? 2 : 8) > 0 });
    if (clocks.includes(from) && sim.get("source_valid") && sim.get("source_ready")) sent++;
    if (clocks.includes(to) && sim.get("sink_valid") && sim.get("sink_ready"))
      expect(sim.get("sink_data_word")).toBe(BigInt(received++));
    fullest = Math.max(fullest, sent - received);
    sim.tick(...clocks);
  }
  expect(fullest).toBe(8);
  expect(received).toBeGreaterThan(700);
  await replay(context);
});

test("a number is a constant as a factor and as an enable, and a list of inputs reads back whole", () => {
  const design = module("m", { a: [4, 4] }, ({ a }) => ({ y: a[0].mul(5), held: register("r", 4, 9).next(a[1], 0) }));
  const sim = new Simulator(design).set({ a: [15, 2] }).tick();
  expect([sim.get("y"), sim.get("held"), sim.list("a")]).toEqual([75n, 9n, [15n, 2n]]);
});
