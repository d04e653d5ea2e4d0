/** The party that computes. It gets the evaluation key and ciphertexts, and can read no other kind of file. */
import { backendInfo, compute, type EncryptedMatrix, type EvalKey, inspect, type WorkOptions } from "@fame/hemm";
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

  async compute(
    { expression, operands }: { expression: string; operands: Record<string, Offer> },
    options: WorkOptions,
  ) {
    const values: Record<string, EncryptedMatrix> = {};
    for (const [name, operand] of Object.entries(operands)) values[name] = await unpack(operand, "ciphertext");
    const [result, milliseconds] = await timed(() => compute(expression, values, evalKey, options));
    return { result: pack(result), milliseconds };
  },
};

export type Server = typeof server;
answer(server);
