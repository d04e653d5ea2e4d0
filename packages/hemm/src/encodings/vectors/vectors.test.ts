import fc from "fast-check";
import { expect, test } from "vitest";
import { requirementsOf } from "../../program/analyses/requirements.ts";
import { interpret } from "../../program/interpreter.ts";
import { flipped, product, random } from "../../testing/matrices.ts";
import { pack } from "../layout.ts";
import { vectors } from "./encoding.ts";

// The edges: a power of two, where the period doubles; 16, where diagonals are paired; and the end of a ciphertext.
const SHORT = [1, 2, 3, 7, 8, 9, 15, 16, 17, 63, 64, 65];
const LONG = [2047, 2048, 2049, 4095, 4096, 4097, 8193];

const layout = vectors.layout();
const slotsOf = (row) =>
  Array.from({ length: layout.ciphertextCount(row) }, (_, i) => ({ real: pack(layout, row, i) }));

/** Every copy of every entry must be right, and the padding and the imaginary parts must be zero. */
function expectSlots(program, inputs, expected) {
  const outputs = interpret(program, inputs.flatMap(slotsOf));
  const errors = slotsOf(expected).flatMap(({ real }, i) =>
    [...real].map((x, slot) => Math.hypot(outputs[i].real[slot] - x, outputs[i].imaginary?.[slot] ?? 0)),
  );
  expect(outputs).toHaveLength(layout.ciphertextCount(expected));
  expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-10);
  expect(requirementsOf(program).depth).toBe(1);
}

function checkPlainProduct(inputs, outputs) {
  const [row, plain] = [random(1, inputs, 1), random(inputs, outputs, 2)];
  expectSlots(vectors.plainProduct({ shape: [1, inputs, outputs], plain, side: "right" }), [row], product(row, plain));
}

test("a short vector times a plaintext", () => {
  const side = fc.noBias(fc.constantFrom(...SHORT));
  fc.assert(fc.property(side, side, checkPlainProduct), { seed: 1, numRuns: 40 });
});

test.for(LONG)("a plaintext that takes or gives %i entries", (length) => {
  for (const other of [1, 17]) {
    checkPlainProduct(length, other);
    checkPlainProduct(other, length);
  }
});

test.for([...SHORT, ...LONG])("the dot product of %i entries", (length) => {
  const [a, b] = [random(1, length, 1), random(1, length, 2)];
  expectSlots(vectors.dotProduct(length), [a, b], product(a, flipped(b)));
});
