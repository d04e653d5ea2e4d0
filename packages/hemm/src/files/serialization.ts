import type { Ciphertext, SecurityOptions } from "@fame/ckks";
import {
  type Contents,
  fileBytes,
  joinChunks,
  type Keyed,
  type Kind,
  openFile,
  outlineOf,
  type Parser,
  parseBytes,
  parseStream,
  writeContents,
} from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import { contentsOf, EncryptedMatrix } from "../encrypted-matrix.ts";
import { insideOf, isKey, KEY_CLASSES } from "../keys/keys.ts";
import { type ByKind, checkKind, type Item, suiteOf, wrongKind } from "../kinds.ts";
import { metaOf, readFacts, readSuite } from "./meta.ts";

export interface ReadOptions<K extends Kind = Kind> extends SecurityOptions {
  /** The kind, or kinds, to accept. Any other is refused as soon as the header is read. Default: all. */
  readonly kind?: K | readonly K[];
}

function stored(item: Item): [Contents, object] {
  checkKind(item, "What is stored", "secret-key", "public-key", "evaluation-key", "ciphertext");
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

function* parser<K extends Kind>(options: ReadOptions<K>): Parser<ByKind[K]> {
  const file = yield* openFile(options);
  const accepted: readonly Kind[] = [options.kind ?? file.kind].flat();
  if (!accepted.includes(file.kind)) throw wrongKind("The file", accepted, file.kind);
  if (!file.header.has("meta"))
    throw new FameError("wrong-kind", "This is plain CKKS data, not a matrix or its key. Read it with @fame/ckks.");
  const suite = readSuite(file.parameters, file.header.object("meta"));
  if (file.kind !== "ciphertext")
    return new KEY_CLASSES[file.kind](suite, (yield* file.contents()) as Keyed) as ByKind[K];
  const facts = readFacts(suite, file.header);
  return new EncryptedMatrix(facts, (yield* file.contents()) as Ciphertext[]) as ByKind[K];
}

/** Reads a key or an encrypted matrix. Damaged, truncated or newer data is refused. */
export function deserialize<K extends Kind = Kind>(
  bytes: Uint8Array | ArrayBuffer,
  options: ReadOptions<K> = {},
): ByKind[K] {
  return parseBytes(parser(options), bytes);
}

/** As `deserialize`, from a stream, holding one piece of the file at a time. */
export function deserializeChunks<K extends Kind = Kind>(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: ReadOptions<K> = {},
): Promise<ByKind[K]> {
  return parseStream(parser(options), chunks);
}
