/** The party that owns the data and the secret key. It is a worker only to keep the page responsive. */
import { decrypt, encrypt, FameError, generateKeys, type ItemKind, type Matrix, type WorkOptions } from "@fame/hemm";
import type { ParseOptions } from "@fame/hemm/matrix-files";
import { answer, timed } from "./answer.ts";
import { type Offer, pack, unpack } from "./files.ts";
import { readInput } from "./input.ts";
import { present } from "./result.ts";

/** More than the header of a secret key, a public key or a ciphertext. */
const HEAD_BYTES = 2 ** 16;

const owner = {
  read: ({ source, options }: { source: string | Blob; options: ParseOptions }) => readInput(source, options),

  /** Checks a file and copies it, so that it may then change on disk. */
  async open({ kind, ...offer }: Offer & { kind: ItemKind }) {
    return pack(await unpack(offer, kind));
  },

  /** Refuses any other kind of file by its header, so that a secret key never reaches the server by mistake. */
  async screenEvalKey(blob: Blob) {
    await unpack({ blob: blob.slice(0, HEAD_BYTES) }, "evaluation-key").catch((error: unknown) => {
      const cutShort = blob.size > HEAD_BYTES && error instanceof FameError && error.code === "damaged-file";
      if (!cutShort) throw error;
    });
  },

  async makeKeys(_: undefined, options: WorkOptions) {
    const [{ secretKey, publicKey, evalKey }, milliseconds] = await timed(() => generateKeys(options));
    return { secretKey: pack(secretKey), publicKey: pack(publicKey), evalKey: pack(evalKey), milliseconds };
  },

  async encrypt(input: { matrix: Matrix; key: Offer }, options: WorkOptions) {
    const key = await unpack(input.key, "public-key", "secret-key");
    const [encrypted, milliseconds] = await timed(() => encrypt(input.matrix, key, options));
    return { encrypted: pack(encrypted), warnings: encrypted.warnings, milliseconds };
  },

  async decrypt(input: { product: Offer; key: Offer; factors: readonly (Matrix | undefined)[] }, options: WorkOptions) {
    const [product, key] = [await unpack(input.product, "ciphertext"), await unpack(input.key, "secret-key")];
    const [decrypted, milliseconds] = await timed(() => decrypt(product, key, options));
    return { result: present(decrypted, ...input.factors), milliseconds };
  },
};

export type Owner = typeof owner;
answer(owner);
