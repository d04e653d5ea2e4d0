import { forEachOutput } from "../program/builder.ts";
import type { Constant, Program } from "../program/program.ts";

// Programs that treat each tile alone, in any layout. With two operands, the second's tiles follow the first's.

/** x * a + y * b, for integers x and y. */
export function weightedSum(slots: number, tiles: number, weights: readonly bigint[]): Program {
  return forEachOutput(slots, weights.length * tiles, tiles, (builder, tile) =>
    builder.sum(...weights.map((factor, i) => builder.emit({ op: "multiplyInteger", factor }, i * tiles + tile))),
  );
}

/** Multiplies by an integer and rescales: how a scale is changed to any other. */
export function rescaling(slots: number, tiles: number, factor: bigint): Program {
  return forEachOutput(slots, tiles, tiles, (builder, tile) =>
    builder.emit({ op: "rescale", levels: 1 }, builder.emit({ op: "multiplyInteger", factor }, tile)),
  );
}

/** factor * a * b. */
export function entryProduct(slots: number, tiles: number, factor: bigint): Program {
  return forEachOutput(slots, 2 * tiles, tiles, (builder, tile) => {
    const product = builder.emit({ op: "multiply", dimensions: [1, 1, 1] }, tile, tiles + tile);
    const boosted = builder.emit({ op: "multiplyInteger", factor }, product);
    return builder.emit({ op: "rescale", levels: 1 }, builder.emit({ op: "relinearize" }, boosted));
  });
}

export function plainEntryProduct(slots: number, constants: readonly Constant[]): Program {
  return forEachOutput(slots, constants.length, constants.length, (builder, tile) =>
    builder.emit(
      { op: "rescale", levels: 1 },
      builder.emit({ op: "multiplyPlain", dimensions: [1, 1, 1], factors: [constants[tile]] }, tile),
    ),
  );
}
