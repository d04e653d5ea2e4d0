import type { Shape } from "../../matrix.ts";
import type { Algorithm } from "../encoding.ts";
import { singleProduct } from "../one-shape.ts";
import { packedLayout, packedProduct } from "./product.ts";

/** The tile product's method at one large size, with each matrix in one ciphertext. */
export const packed: Algorithm = {
  spareLevels: 0,
  needsShape: true,
  hlts: [],
  encoding(options) {
    const shape = options.shape as Shape;
    const layout = packedLayout(shape);
    return { slots: layout.slots, productDepth: 3, layout: () => layout, ...singleProduct(() => packedProduct(shape)) };
  },
};
