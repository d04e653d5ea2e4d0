import { expect, test } from "vitest";
import { judgeTargets } from "./targets.ts";
import { measured } from "./testing/results.ts";

const judged = (...results) =>
  judgeTargets(results)
    .filter(({ outcome }) => outcome !== "not run")
    .map(({ work, quantity, value, outcome }) => `${work}: ${quantity} ${value} ${outcome}`);

test("compares with node-seal and the fastest peer measured, at half the targets for AVX2", () => {
  expect(
    judged(
      measured("node-seal", 64, 1200),
      measured("lattigo", 64, 210),
      { contender: "openfhe", label: "openfhe", size: 64, status: "failed", reason: "wrong" },
      measured("native-1", 64, 30),
      measured("avx2-1", 64, 50),
      measured("wasm-1", 64, 400),
    ),
  ).toEqual([
    "64³, native, one thread: speed-up over node-seal 40 met",
    "64³, native, one thread: speed-up over the fastest peer (lattigo) 7 missed",
    "64³, AVX2, one thread: speed-up over node-seal 24 met",
    "64³, AVX2, one thread: speed-up over the fastest peer (lattigo) 4.2 met",
    "64³, wasm on Node 24, one thread: speed-up over node-seal 3 missed",
    "64³, native: largest error 0.000004 met",
  ]);
});

test("compares two threads with one, size by size", () => {
  expect(
    judged(measured("node-seal", 128, 18000), measured("native-1", 128, 160), measured("native-2", 128, 100)),
  ).toEqual([
    "128³, native, one thread: speed-up over node-seal 112.5 met",
    "128³, native, two threads: speed-up over one thread 1.6 missed",
  ]);
});

test("the whole process must be strictly under half of node-seal's product", () => {
  expect(judged(measured("node-seal", 64, 1000), measured("cli-default", 64, 400), measured("cli-1", 64, 500))).toEqual(
    [
      "`fame multiply` at 64³, default threads: time over node-seal's warm product 0.4 met",
      "`fame multiply` at 64³, one thread: time over node-seal's warm product 0.5 missed",
    ],
  );
});

test("the large product is held to its own 64³ time, and to a memory limit", () => {
  expect(judged(measured("native-2", 64, 20), measured("native-2", 1024, 8000, { peakRssBytes: 4.5e9 }))).toEqual([
    "1024³, native, two threads: time over its own 64³ 400 met",
    "1024³, native, two threads: peak RSS 4.5 missed",
  ]);
});
