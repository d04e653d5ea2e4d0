import { expect, test } from "vitest";
import { chooseSuite } from "../keys/choose.ts";
import { random } from "../testing/matrices.ts";
import { freshFacts } from "../tracking/facts.ts";
import { growthOf, productErrors } from "../tracking/propagation.ts";
import { arranged, encryptedOf } from "./factors.ts";
import { existing, Step } from "./job.ts";
import { toPlain } from "./plain.ts";
import { outcomeOf } from "./product.ts";
import { programOf } from "./product-programs.ts";

const suite = chooseSuite({});
const shapes = [
  [128, 64, 128],
  [200, 130, 321],
  [3, 333, 257],
  [449, 5, 40],
];

test.for(shapes.flatMap((shape) => ["neither", "left", "right"].map((plain) => [shape, plain])))(
  "a sample of the tiles has the scale and the noise of all of %j, with %s plain",
  ([shape, plain]) => {
    const [m, l, n] = shape;
    const factor = (rows, cols, side) =>
      side === plain ? toPlain(random(rows, cols), suite) : existing(freshFacts(suite, { rows, cols }, 1), []);
    const factors = arranged(factor(m, l, "left"), factor(l, n, "right"));
    const { facts, gains } = outcomeOf(factors);
    const whole = new Step(programOf(factors, shape), encryptedOf(factors), factors.level, gains).estimate();
    const [a, b] = [factors.left, factors.right].map((each) => each.facts ?? each);
    const growth = growthOf(a, b, l);
    expect((whole.scale * growth) / facts.scale).toBeCloseTo(1, 12);
    for (const [name, value] of Object.entries(productErrors(a, b, l, facts, whole)))
      expect(value / growth / facts.errors[name]).toBeCloseTo(1, 10);
  },
);
