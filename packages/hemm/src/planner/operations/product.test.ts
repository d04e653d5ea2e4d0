import { expect, test } from "vitest";
import { chooseProfile } from "../../api/key-options.ts";
import { estimateNoise } from "../../program/analyses/noise.ts";
import { random } from "../../testing/matrices.ts";
import { productGrowth } from "../errors/norms.ts";
import { productErrors } from "../errors/propagation.ts";
import { freshMetadata } from "./fresh.ts";
import { toPlainOperand } from "./plaintext.ts";
import { planInput } from "./planned-matrix.ts";
import { planProduct } from "./product.ts";

const profile = chooseProfile({});
const shapes = [
  [128, 64, 128],
  [200, 130, 321],
  [3, 333, 257],
  [449, 5, 40],
];

test.for(shapes.flatMap((shape) => ["neither", "left", "right"].map((plain) => [shape, plain])))(
  "a sample of the blocks has the scale and the noise of all of %j, with %s plain",
  ([[m, l, n], plain]) => {
    const operand = (rows, cols, side) =>
      side === plain
        ? toPlainOperand({ name: side, matrix: random(rows, cols) }, profile)
        : planInput(side, freshMetadata(profile, { rows, cols, magnitude: 1 }));
    const operands = [operand(m, l, "left"), operand(l, n, "right")];
    const { metadata, node } = planProduct(...operands);
    const whole = estimateNoise(node.program(), node.context);
    const [a, b] = operands.map((each) => each.metadata ?? each);
    const growth = productGrowth(a.norms, b.norms);
    expect((whole.scale * growth) / metadata.scale).toBeCloseTo(1, 12);
    const errors = productErrors(a, b, l, metadata, whole);
    for (const name of ["deviation", "spread"]) expect(errors[name] / growth / metadata.errors[name]).toBeCloseTo(1, 5);
    expect(metadata.errors.imaginary).toBeGreaterThanOrEqual((errors.imaginary / growth) * (1 - 1e-10));
  },
);
