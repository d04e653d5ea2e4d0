import { memoize } from "../../memoize.ts";
import type { Encoding } from "../encoding.ts";
import { dotProduct } from "./dot.ts";
import { SLOTS, vectorLayout } from "./layout.ts";
import { vectorTimesPlain } from "./plain-product.ts";

/**
 * An output slot reads one copy of the input up to some entry, and the next copy after it. The copies' errors may be
 * independent, so each passes through a triangular part of the plaintext. Such a part's spectral norm is at most
 * 1 + ln(n) / pi times the whole's, and there are two of them.
 */
const SPREAD_GAIN = Math.SQRT2 * (1 + Math.log(SLOTS) / Math.PI);

/** Rows and columns, 4,096 entries to a ciphertext. A tile holds only 64 of them. */
export const vectors: Encoding = {
  slots: SLOTS,
  spreadGain: SPREAD_GAIN,
  layout: () => vectorLayout,
  plainSides: ["right"],
  plainProduct: vectorTimesPlain,
  dotProduct: memoize(16, dotProduct),
};
