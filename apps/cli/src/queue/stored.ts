import { type EncryptedMatrix, type EvalKey, serializeChunks } from "@fame/hemm";
import type { Panel, ReadHooks } from "@fame/hemm/internal";
import { Refusal } from "../errors/refusal.ts";
import { parseItem } from "../run/insecure.ts";
import { type PanelRecord, parseJson, receiptSchema } from "./records.ts";
import type { Store } from "./store.ts";

// What goes through the store. Keys and ciphertexts are in the ordinary file format, and no secret key has a way in or out.

interface Storable {
  "evaluation-key": EvalKey;
  ciphertext: EncryptedMatrix;
}

/** Stores an evaluation key, and returns its name. It is large, and every product after the first finds it there. */
export function putKey(store: Store, key: EvalKey): Promise<string> {
  return store.putIfAbsent(() => serializeChunks(key));
}

/** Stores a block's result, and returns its name. */
export function putResult(store: Store, result: EncryptedMatrix): Promise<string> {
  return store.put(serializeChunks(result));
}

export async function getItem<K extends keyof Storable>(
  store: Store,
  name: string,
  kind: K,
  hooks?: ReadHooks,
): Promise<Storable[K]> {
  const item = await store.get(name, (chunks) => parseItem(chunks, kind, hooks));
  return item as Storable[K];
}

/** A panel's bytes: a ciphertext file, or a plaintext's entries as little-endian float64. */
export function panelChunks(panel: Panel): Iterable<Uint8Array> {
  if ("kind" in panel) return serializeChunks(panel);
  const bytes = Buffer.alloc(8 * panel.matrix.data.length);
  for (const [i, entry] of panel.matrix.data.entries()) bytes.writeDoubleLE(entry, 8 * i);
  return [bytes];
}

export async function putPanel(store: Store, panel: Panel): Promise<PanelRecord> {
  const file = await store.put(panelChunks(panel));
  if ("kind" in panel) return { file };
  const { matrix, magnitude, norms, origin } = panel;
  return { file, plain: { rows: matrix.rows, cols: matrix.cols, magnitude, norms, origin } };
}

async function concatenate(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const copies: Buffer[] = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

export async function getPanel(store: Store, { file, plain }: PanelRecord): Promise<Panel> {
  if (!plain) return getItem(store, file, "ciphertext");
  const { rows, cols, magnitude, norms, origin } = plain;
  const bytes = await store.get(file, concatenate);
  const data = Float64Array.from({ length: bytes.length / 8 }, (_, i) => bytes.readDoubleLE(8 * i));
  if (bytes.length !== 8 * rows * cols || !data.every((entry) => Math.abs(entry) <= 1)) {
    throw new Refusal(
      "invalid-job",
      `The stored file ${store.path(file)} is not the plaintext that the job describes.`,
    );
  }
  return { matrix: { rows, cols, data }, magnitude, norms, origin };
}

/** The name of a job's result, if the job is done. A result that has been cleared away is work to do again. */
export async function getReceipt(store: Store, job: string): Promise<string | undefined> {
  const text = await store.readSideFile(`${job}.done`);
  if (text === undefined) return undefined;
  const receipt = parseJson(receiptSchema, text);
  if (receipt?.job === job) return store.has(receipt.result) ? receipt.result : undefined;
  throw new Refusal("damaged-file", `The stored file ${store.path(`${job}.done`)} is damaged.`);
}

/** Records that a job is done, with the name of its result. */
export function putReceipt(store: Store, job: string, result: string): Promise<void> {
  return store.writeSideFile(`${job}.done`, { job, result });
}

/** Makes a job count as not done. */
export function removeReceipt(store: Store, job: string): Promise<void> {
  return store.removeSideFile(`${job}.done`);
}
