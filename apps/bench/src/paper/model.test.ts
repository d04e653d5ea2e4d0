import { encodingFor } from "@fame/hemm/internal";
import { expect, test } from "vitest";
import { countOperations, modelledSeconds } from "./model.ts";
import { withHlt } from "./variants.ts";

test.each(["general", "e2dm-s", "e2dm-r", "huang", "hegmm", "hegmm-en"])(
  "what is timed as %s with MO-HLT is the library's own program",
  (name) => {
    const [plain, fused] = ["plain", "mo-hlt"].map((hlt) =>
      encodingFor({ algorithm: name, shape: [2, 5, 5], hlt }).product(),
    );
    const textOf = (program) =>
      JSON.stringify(program, (key, value) => (key === "maps" ? value.map(({ id }) => id) : value));
    expect(textOf(withHlt(plain, "mo-hlt"))).toBe(textOf(fused));
    expect(textOf(plain)).not.toBe(textOf(fused));
  },
);

test("each operation is counted at its depth, and priced there", () => {
  // At d = 8, sigma has 15 diagonals and tau 8. Each of 7 steps then takes two diagonals and one rotation.
  const counts = countOperations(encodingFor({ algorithm: "e2dm-s", shape: [8, 8, 8], hlt: "plain" }).product(), 0);
  expect(counts).toEqual([
    { plainHlt: 2, plainDiagonal: 14 + 7 },
    { plainHlt: 7, plainDiagonal: 14, rotate: 7, multiply: 1 },
    { multiply: 7, add: 7, keySwitch: 1, rescale: 1 },
  ]);
  const free = { plainHlt: 0, rotate: 0, add: 0, keySwitch: 0, rescale: 0 };
  const byDepth = [
    { ...free, plainDiagonal: 100 },
    { ...free, plainDiagonal: 10, multiply: 1 },
  ];
  expect(modelledSeconds(counts, { byDepth })).toBe(2100 + 140 + 8);
});
