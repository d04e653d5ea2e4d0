/** The party that owns the data and the secret key. It is a worker only to keep the page responsive. */
import {
  decrypt,
  encrypt,
  FameError,
  generateKeys,
  type ItemKind,
  type JobOptions,
  type Matrix,
  plan,
  type WorkOptions,
} from "@fame/hemm";
import type { ParseOptions } from "@fame/hemm/matrix-files";
import { answer, timed } from "./answer.ts";
import { type Offer, pack, unpack } from "./files.ts";
import { readInput } from "./input.ts";
import { present } from "./result.ts";

/** More than any file's header, which is at most 4 MiB. */
const HEAD_BYTES = 2 ** 22 + 2 ** 10;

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

  plan: (job: JobOptions) => plan(job),

  /** With no job, the keys are general. */
  async makeKeys(job: JobOptions | undefined, options: WorkOptions) {
    const [{ secretKey, publicKey, evalKey }, milliseconds] = await timed(() => generateKeys({ ...job, ...options }));
    return { secretKey: pack(secretKey), publicKey: pack(publicKey), evalKey: pack(evalKey), milliseconds };
  },

  async encrypt(input: { matrix: Matrix; key: Offer; as?: string }, options: WorkOptions) {
    const key = await unpack(input.key, "public-key", "secret-key");
    const [encrypted, milliseconds] = await timed(() => encrypt(input.matrix, key, { ...options, as: input.as }));
    return { encrypted: pack(encrypted), warnings: encrypted.warnings, milliseconds };
  },

  async decrypt(input: { result: Offer; key: Offer; factors: readonly (Matrix | undefined)[] }, options: WorkOptions) {
    const [result, key] = [await unpack(input.result, "ciphertext"), await unpack(input.key, "secret-key")];
    const [decrypted, milliseconds] = await timed(() => decrypt(result, key, options));
    return { result: present(decrypted, ...input.factors), milliseconds };
  },
};

export type Owner = typeof owner;
answer(owner);
