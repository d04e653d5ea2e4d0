/** The party that computes. It gets the evaluation key and ciphertexts, and can read no other kind of file. */
import { backendInfo, type EvalKey, inspect, multiply, type WorkOptions } from "@fame/hemm";
import { answer, timed } from "./answer.ts";
import { type Offer, pack, unpack } from "./files.ts";

let evalKey: EvalKey | undefined;

const server = {
  backendInfo: () => backendInfo(),

  async holdKey(offer: Offer, { signal }: WorkOptions) {
    const key = await unpack(offer, "evaluation-key");
    signal?.throwIfAborted();
    evalKey = key;
    return inspect(key);
  },

  forgetKey() {
    evalKey = undefined;
  },

  async multiply(operands: readonly [Offer, Offer], options: WorkOptions) {
    const [a, b] = await Promise.all(operands.map((operand) => unpack(operand, "ciphertext")));
    const [product, milliseconds] = await timed(() => multiply(a, b, evalKey as EvalKey, options));
    return { product: pack(product), milliseconds };
  },
};

export type Server = typeof server;
answer(server);
