import type { Ciphertext } from "@fame/ckks";
import { Dither, Encoder, noiseModel, toScale } from "@fame/ckks/internal";
import { Batch, Store } from "@fame/math/internal";
import { pack } from "../algorithms/layout.ts";
import { layoutOf, primeLevel, type Suite, tracksNorms } from "../keys/suite.ts";
import type { Matrix, Origin } from "../matrix.ts";
import { boundOf, normOf } from "../tracking/bounds.ts";
import { type Facts, FLOAT_ERROR } from "../tracking/facts.ts";
import { EXACT, type Operand } from "../tracking/propagation.ts";
import { type Job, tileBytes } from "./job.ts";

/** A plaintext operand. `matrix` is the user's over `magnitude`. */
export interface Plain extends Operand {
  readonly matrix: Matrix;
  readonly magnitude: number;
  /** Where `matrix` starts in the whole operand, if it is a part of one. */
  readonly origin?: Origin;
}

export function toPlain(matrix: Matrix, suite: Suite): Plain {
  const magnitude = boundOf(matrix);
  const norm = tracksNorms(suite) ? normOf(matrix, magnitude) : Math.sqrt(matrix.data.length);
  return { matrix: { ...matrix, data: matrix.data.map((x) => x / magnitude) }, magnitude, norm, errors: EXACT };
}

/** A plaintext as one-part tiles, for adding to a matrix with the given facts, at any level and scale. */
export function encoded({ matrix, magnitude, norm }: Plain, like: Facts, level: number, scale: number): Job {
  const { suite } = like;
  const { parameters } = suite;
  const layout = layoutOf(suite, like.role);
  const noise = Math.sqrt(noiseModel(parameters, layout.slots).encoding) / scale + FLOAT_ERROR;
  const facts = {
    ...like,
    level,
    scale,
    magnitude,
    norm,
    errors: { deviation: noise, spread: noise, imaginary: noise },
  };
  const target = { level: primeLevel(suite, level), scale: toScale(scale), slots: layout.slots };
  return {
    facts,
    weight: 0,
    bytes: tileBytes(facts),
    maskBytes: 0,
    needsKeys: false,
    async run({ pacer }) {
      const [batch, store] = [new Batch(parameters.ring), new Store()];
      const dither = new Dither("term");
      const tiles: Ciphertext[] = [];
      while (tiles.length < layout.tileCount(matrix)) {
        const { limbs } = new Encoder(parameters, batch, target, store).whole(
          { real: pack(layout, matrix, tiles.length) },
          { dither, index: tiles.length },
        );
        tiles.push({ parameters, fingerprint: "", ...target, parts: [limbs] });
        await batch.runInSlices();
        await pacer.advance();
      }
      return tiles;
    },
  };
}
