import { FameError } from "@fame/math";
import { expect, test } from "vitest";
import { configure, PRESETS } from "./configuration.ts";

test.for([
  ["FAME-S", 864 / 1024],
  ["FAME-M", 7.6],
  ["FAME-L", 30.4],
])("%s has the paper's scratchpad, 256 lanes and 32 ports", ([preset, mebibytes]) => {
  const { scratchpadBytes, pes, dp, ports } = configure({ preset });
  expect(scratchpadBytes / 2 ** 20).toBeCloseTo(mebibytes, 1);
  expect([pes * dp, ports]).toEqual([256, 32]);
});

test.for([
  [{ preset: "FAME-XL" }, /no preset "FAME-XL"/],
  [{ lanes: 8 }, /no option "lanes"/],
  [{ dp: 24 }, /power of two, not 24: the switches/],
  [{ dp: 2 }, /at least one AXI beat/],
  [{ logN: 8 }, /dp = 128 is too wide for N = 2\^8.*at most 64/],
  [{ pes: 5 }, /PEs must be a whole number from 1 to 4/],
  [{ bankLimbs: 1 }, /prefetch needs two/],
  [{ bankLimbs: [4, 4] }, /four banks, not 2/],
  [{ uramBanks: 5 }, /URAM banks/],
  [{ ports: 64 }, /the HBM has 32/],
  [{ ports: 6 }, /6 ports cannot serve 2 PEs/],
  [{ dp: 8, ports: 8 }, /Use at most 4 ports/],
  [{ megahertz: Number.NaN }, /clock must be/],
  [null, /must be an object/],
])("%j is refused with the reason", ([options, message]) => {
  expect(() => configure(options)).toThrow(FameError);
  expect(() => configure(options)).toThrow(message);
});

test("a caller cannot change a preset", () => {
  expect(() => PRESETS["FAME-S"].bankLimbs.push(4)).toThrow(TypeError);
  expect(() => Object.assign(PRESETS["FAME-S"], { dp: 8 })).toThrow(TypeError);
});
