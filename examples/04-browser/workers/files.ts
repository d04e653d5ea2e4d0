/// <reference lib="dom.asynciterable" />
import {
  type Description,
  deserializeChunks,
  FameError,
  type Item,
  type ItemByKind,
  type ItemKind,
  inspect,
  serializeChunks,
} from "@fame/hemm";

/** A key or a ciphertext as it passes between threads: the bytes of its file, and what they show to anyone. */
export interface Packed {
  readonly blob: Blob;
  readonly about: Description;
}

/** A file from the user. `fingerprint` is that of the files which the page holds already. */
export interface Offer {
  readonly blob: Blob;
  readonly fingerprint?: string;
}

export function pack(item: Item): Packed {
  return { blob: new Blob([...serializeChunks(item)] as BlobPart[]), about: inspect(item) };
}

export async function unpack<K extends ItemKind>({ blob, fingerprint }: Offer, ...kind: K[]): Promise<ItemByKind[K]> {
  const item = await deserializeChunks(blob.stream(), { kind });
  if (fingerprint === undefined || item.fingerprint === fingerprint) return item;
  throw new FameError(
    "key-mismatch",
    `This file is from another keygen: its fingerprint starts ${item.fingerprint.slice(0, 8)}, and that of the ` +
      `files here starts ${fingerprint.slice(0, 8)}. Open a file that belongs with them, or press Forget all first.`,
  );
}
