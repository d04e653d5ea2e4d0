import { readFileSync } from "node:fs";
import { createParameters } from "@fame/ckks";
import { generalProduct } from "@fame/hemm/internal";
import { expect, test } from "vitest";
import { estimate, estimateProgram, HBM_BYTES } from "./estimate.ts";
import { configure } from "./spec/configuration.ts";

const PAPER = { algorithm: "general", hlt: "mo-hlt" };

test.for([undefined, "paper-a"])(
  "the default algorithm takes a third of the paper's cycles or fewer, with parameters %s",
  async (parameters) => {
    const [tile, paper] = await Promise.all([{}, PAPER].map((method) => estimate({ ...method, parameters })));
    expect(paper.hardware).toEqual(tile.hardware);
    expect(paper.cycles / tile.cycles).toBeGreaterThanOrEqual(3);
  },
);

test("the documented row for 64-16-64 still holds, and its hardware can be given again", async () => {
  const options = { ...PAPER, shape: [64, 16, 64], parameters: "paper-a" };
  const { cycles, hardware } = await estimate(options);
  const page = readFileSync(new URL("../../../docs/hardware-results.md", import.meta.url), "utf8");
  expect(page).toContain(`| 64-16-64 | FAME-S | ${cycles.toLocaleString("en-US")} |`);
  expect(configure(hardware)).toEqual(configure({ preset: "FAME-S" }));
});

test("a second PE nearly halves the time, and prefetch keeps the ALUs busy", async () => {
  const [one, two] = await Promise.all([1, 2].map((pes) => estimate({ hardware: { pes } })));
  expect(one.cycles / two.cycles).toBeGreaterThan(1.6);
  expect(one.busyCycles / one.cycles).toBeGreaterThan(0.75);
  expect([one.busBytes, Math.sign(two.busBytes)]).toEqual([0, 1]);
});

test("Set-C needs no keys to be estimated, and reports keys that outgrow the HBM", async () => {
  const options = { ...PAPER, parameters: "paper-c", hardware: { preset: "FAME-L" } };
  const { capacityBytes: capacity, switchingKeys } = await estimate({ ...options, shape: [16, 2, 16] });
  const keyBytes = (primes: number) => 2 * 3 * (primes + 12) * 2 ** 16 * 8;
  expect(capacity.key).toBeGreaterThanOrEqual(switchingKeys * keyBytes(30));
  expect(capacity.key).toBeLessThanOrEqual(switchingKeys * keyBytes(32));
  expect(capacity.key).toBeGreaterThan(HBM_BYTES);
});

test.for([
  [{ algorithm: "fast" }, /no algorithm "fast". Choose from: tile, general/],
  [{ shape: [4, 0, 4] }, /left operand/],
  [{ shap: [4, 4, 4] }, /no option "shap"/],
  [{ parameters: "paper-b", hardware: { preset: "FAME-S" } }, /built for N = 2\^13, and the keys have N = 2\^15/],
  [{ hardware: "FAME-L" }, /hardware options must be an object/],
  [{ hardware: null }, /hardware options must be an object/],
  [{ memory: { stall: "0.5" } }, /not "0.5"/],
  [{ parameters: "paper-a", allowInsecure: false }, /allowInsecure/],
  [{ memory: { stall: 1 } }, /stall rate must be from 0 to 0.9/],
  [{ shape: [4096, 4096, 4096] }, /over 1024 tiles/],
])("%j is refused", ([options, message]) => expect(estimate(options)).rejects.toThrow(message));

test("primes wider than the ALUs are refused", async () => {
  const parameters = createParameters({ logN: 8, q: [60, 40, 40, 40], p: [60] }, { allowInsecure: true });
  const context = { parameters, primesPerLevel: 1, ckksLevel: 3, scales: [2 ** 40, 2 ** 40] };
  await expect(estimateProgram(generalProduct([2, 2, 2]), context, { hardware: { dp: 8 } })).rejects.toThrow(
    /take 54 bits, and a prime has 60/,
  );
});
