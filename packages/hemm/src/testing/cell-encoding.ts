import { range } from "@fame/ckks/internal";
import { Builder, forEachOutput } from "../program/builder.ts";
import { LinearMap } from "../program/linear-map.ts";

// The least that an encoding can be: each entry in slot 0 of a ciphertext of its own.

const SLOTS = 32;
const KEEP = new LinearMap({ slots: SLOTS }, (addTerm) => addTerm(0, 0));
const keep = (builder, value, side?) => builder.emit({ op: "transform", maps: [KEEP], method: "mo-hlt", side }, value);

const layout = {
  slots: SLOTS,
  holds: () => true,
  ciphertextCount: ({ rows, cols }) => rows * cols,
  paddedSize: (size) => size,
  forEachEntry: (_, ciphertext, visit) => visit(0, ciphertext),
};

function product({ shape: [m, l, n] }) {
  const builder = new Builder(SLOTS, m * l + l * n);
  const masked = range(0, m * l + l * n).map((input) => keep(builder, input, input < m * l ? "left" : "right"));
  const sums = builder.emitMany({ op: "multiply", dimensions: [m, l, n] }, masked, m * n);
  const finish = (sum) => builder.emit({ op: "rescale", levels: 1 }, builder.emit({ op: "relinearize" }, sum));
  return builder.finish(sums.map(finish));
}

function transpose({ rows, cols }) {
  const sourceOf = (output) => (output % rows) * cols + Math.floor(output / rows);
  return forEachOutput(SLOTS, rows * cols, rows * cols, (builder, output) => keep(builder, sourceOf(output)));
}

export const cells = {
  spareLevels: 1,
  needsShape: false,
  hlts: [],
  encoding: () => ({
    slots: SLOTS,
    productDepth: 2,
    layout: () => layout,
    product,
    transpose,
    keyPrograms: () => ({ products: [product({ shape: [1, 1, 1] })], others: [] }),
  }),
};
