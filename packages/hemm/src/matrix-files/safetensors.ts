import type { Matrix } from "../matrix.ts";
import { chooseArray, quoteName } from "./choose.ts";
import { count, quote } from "./common/errors.ts";
import type { Source } from "./common/source.ts";
import { checkFormat } from "./flags.ts";
import { type ByteRanges, ELEMENT_TYPES, tensorMatrix } from "./tensor.ts";

/** One tensor in the header. Its offsets count from the header's end. */
interface Entry {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly data_offsets: readonly [start: number, end: number];
}

const LENGTH_BYTES = 8;
/** The format's own limit. */
const MAX_HEADER_BYTES = 100_000_000;
const DTYPES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    F64: "f8",
    F32: "f4",
    F16: "f2",
    BF16: "bfloat16",
    I64: "i8",
    I32: "i4",
    I16: "i2",
    I8: "i1",
    U64: "u8",
    U32: "u4",
    U16: "u2",
    U8: "u1",
    BOOL: "b1",
  }),
);

/** The format has no magic number. It starts with the 64-bit length of a JSON object, and then that object. */
export function isSafetensors(file: ByteRanges): boolean {
  const head = file.subarray(0, LENGTH_BYTES + 1);
  return head[LENGTH_BYTES] === "{".charCodeAt(0) && head.subarray(4, LENGTH_BYTES).every((byte) => byte === 0);
}

/** Reads the header and one tensor, so `file` may be of any size. It must pass isSafetensors. */
export function parseSafetensors(source: Source, file: ByteRanges): Matrix {
  checkFormat(source, "safetensors");
  const head = file.subarray(0, LENGTH_BYTES);
  const headerBytes = new DataView(head.buffer, head.byteOffset).getUint32(0, true);
  const dataStart = LENGTH_BYTES + headerBytes;
  if (headerBytes > MAX_HEADER_BYTES || dataStart > file.length) {
    throw source.error(
      `the .safetensors header claims ${count(headerBytes, "byte")}; the file is damaged or cut short`,
    );
  }
  const entries = readHeader(source, file.subarray(LENGTH_BYTES, dataStart));
  checkLayout(source, [...entries.values()], file.length - dataStart);

  const name = chooseArray(source, [...entries.keys()]);
  const { dtype, shape, data_offsets: offsets } = entries.get(name) as Entry;
  const label = `the array ${quoteName(name)}`;
  const type = ELEMENT_TYPES.get(DTYPES.get(dtype) ?? "");
  if (!type) throw source.error(`${label} has the type ${quote(dtype)}, which is not supported; save it as float32`);
  const [start, end] = offsets.map((offset) => dataStart + offset);
  return tensorMatrix(source, { label, type, shape, littleEndian: true, columnMajor: false, file, start, end });
}

function readHeader(source: Source, header: Uint8Array): Map<string, Entry> {
  let fields: Record<string, unknown>;
  try {
    fields = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(header));
  } catch {
    throw source.error("the .safetensors header is damaged: it is not JSON");
  }
  const entries = new Map<string, Entry>();
  for (const [name, entry] of Object.entries(fields)) {
    if (name === "__metadata__") continue;
    if (!isEntry(entry)) {
      throw source.error(`the .safetensors header is damaged: ${quoteName(name)} needs dtype, shape and data_offsets`);
    }
    entries.set(name, entry);
  }
  return entries;
}

function isEntry(value: unknown): value is Entry {
  const { dtype, shape, data_offsets: offsets } = (value ?? {}) as Record<string, unknown>;
  const areSizes = (list: unknown): list is number[] =>
    Array.isArray(list) && list.every((size) => Number.isSafeInteger(size) && size >= 0);
  return typeof dtype === "string" && areSizes(shape) && areSizes(offsets) && offsets.length === 2;
}

/** The tensors must fill the data, with no gap and no overlap. The format has no other check on a file's health. */
function checkLayout(source: Source, entries: readonly Entry[], dataBytes: number): void {
  const spans = entries.map(({ data_offsets: [start, end] }) => ({ start, end }));
  let filled = 0;
  for (const { start, end } of spans.sort((a, b) => a.start - b.start || a.end - b.end)) {
    if (start !== filled || end < start) {
      throw source.error("the .safetensors header is damaged: its arrays overlap or leave a gap");
    }
    filled = end;
  }
  if (filled === dataBytes) return;
  const cause = dataBytes < filled ? "it is cut short" : "it is damaged";
  throw source.error(`the arrays take ${count(filled, "byte")} and the file has ${dataBytes}; ${cause}`);
}
