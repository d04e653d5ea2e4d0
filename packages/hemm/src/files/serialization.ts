import type { Ciphertext } from "@fame/ckks";
import {
  type Contents,
  fileBytes,
  joinChunks,
  openFile,
  outlineOf,
  type Parser,
  parseBytes,
  parseStream,
  writeContents,
} from "@fame/ckks/internal";
import { describeValue, FameError } from "@fame/math/internal";
import { contentsOf, EncryptedMatrix } from "../encrypted-matrix.ts";
import { insideOf, isKey, wrapKey } from "../keys/keys.ts";
import { checkKind, type Item, type ItemByKind, type ItemKind, KINDS, suiteOf, wrongKind } from "../kinds.ts";
import { checkOptions } from "../options.ts";
import { metaOf, readFacts, readSuite } from "./meta.ts";

export interface ReadOptions<K extends ItemKind = ItemKind> {
  /** The kind, or kinds, to accept. Any other is refused as soon as the header is read. Default: all. */
  readonly kind?: K | readonly K[];
  /** Accept parameters below 128-bit security. For experiments only. */
  readonly allowInsecure?: boolean;
}

export const READ_OPTIONS: readonly string[] = ["kind", "allowInsecure"];

function stored(item: Item): [Contents, object] {
  checkKind(item, "The item", ...KINDS);
  if (isKey(item)) return [insideOf(item).key, metaOf(suiteOf(item))];
  const { facts, tiles } = contentsOf(item);
  return [tiles, metaOf(facts.suite, facts)];
}

/** The bytes of an item's file, a piece at a time. */
export function serializeChunks(item: Item): Iterable<Uint8Array> {
  return writeContents(...stored(item));
}

export function serialize(item: Item): Uint8Array {
  return joinChunks(serializeChunks(item));
}

export function serializedBytes(item: Item): number {
  const [contents, meta] = stored(item);
  return fileBytes(suiteOf(item).parameters, outlineOf(contents), meta);
}

function acceptedKinds(options: ReadOptions): readonly ItemKind[] {
  checkOptions(options, READ_OPTIONS);
  const kinds = [options.kind ?? KINDS].flat();
  const unknown = kinds.filter((kind) => !KINDS.includes(kind));
  if (kinds.length > 0 && unknown.length === 0) return kinds;
  const found = kinds.length > 0 ? describeValue(unknown[0]) : "an empty list";
  throw new FameError("invalid-input", `The option kind takes ${KINDS.join(", ")}, not ${found}.`);
}

function* parser<K extends ItemKind>(options: ReadOptions<K>, packed = false): Parser<ItemByKind[K]> {
  const accepted = acceptedKinds(options);
  const file = yield* openFile({ allowInsecure: options.allowInsecure });
  if (!accepted.includes(file.kind)) throw wrongKind("The file", accepted, file.kind);
  if (!file.header.has("meta"))
    throw new FameError("wrong-kind", "This is plain CKKS data, not a matrix or its key. Read it with @fame/ckks.");
  const suite = readSuite(file.parameters, file.header.object("meta"));
  if (file.kind !== "ciphertext")
    return wrapKey(
      file.kind,
      suite,
      (yield* file.contents()) as Exclude<Contents, readonly Ciphertext[]>,
    ) as ItemByKind[K];
  const facts = readFacts(suite, file.header);
  return new EncryptedMatrix(facts, (yield* file.contents(packed)) as Ciphertext[]) as ItemByKind[K];
}

/** Reads a key or an encrypted matrix. Damaged, truncated or newer data is refused. */
export function deserialize<K extends ItemKind = ItemKind>(
  bytes: Uint8Array | ArrayBuffer,
  options: ReadOptions<K> = {},
): ItemByKind[K] {
  return parseBytes(parser(options), bytes);
}

/** As `deserialize`, from a stream, holding one piece of the file at a time. */
export async function deserializeChunks<K extends ItemKind = ItemKind>(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: ReadOptions<K> = {},
): Promise<ItemByKind[K]> {
  if (ArrayBuffer.isView(chunks) || !(Symbol.asyncIterator in Object(chunks) || Symbol.iterator in Object(chunks))) {
    throw new FameError(
      "invalid-input",
      "Expected a stream or a list of Uint8Array chunks. For a whole file, use deserialize.",
    );
  }
  return parseStream(parser(options), chunks);
}

/** As `deserializeChunks`, for a matrix that will mostly be written out again. It is unpacked only if it is computed on. */
export function deserializePacked<K extends ItemKind = ItemKind>(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: ReadOptions<K> = {},
): Promise<ItemByKind[K]> {
  return parseStream(parser(options, true), chunks);
}
