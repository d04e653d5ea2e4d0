import type { Matrix } from "../matrix.ts";
import { gather, pickColumns, range } from "./columns.ts";
import { count, quote } from "./errors.ts";
import { checkShape } from "./limits.ts";
import type { Source } from "./source.ts";

export const NPY_MAGIC = "\x93NUMPY";
/** NumPy's own reader stops at the same length. */
const MAX_HEADER_BYTES = 10_000;

type Getter = (view: DataView, offset: number, little: boolean) => number;

const GETTERS: Readonly<Record<string, Getter | undefined>> = {
  f2: (view, offset, little) => halfToNumber(view.getUint16(offset, little)),
  f4: (view, offset, little) => view.getFloat32(offset, little),
  f8: (view, offset, little) => view.getFloat64(offset, little),
  i1: (view, offset) => view.getInt8(offset),
  i2: (view, offset, little) => view.getInt16(offset, little),
  i4: (view, offset, little) => view.getInt32(offset, little),
  i8: (view, offset, little) => Number(view.getBigInt64(offset, little)),
  u1: (view, offset) => view.getUint8(offset),
  u2: (view, offset, little) => view.getUint16(offset, little),
  u4: (view, offset, little) => view.getUint32(offset, little),
  u8: (view, offset, little) => Number(view.getBigUint64(offset, little)),
  b1: (view, offset) => (view.getUint8(offset) === 0 ? 0 : 1),
};

function halfToNumber(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction === 0 ? sign * Infinity : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

interface Header {
  readonly descr: string;
  readonly fortran: boolean;
  readonly shape: readonly number[];
  readonly dataStart: number;
}

function readHeader(source: Source, bytes: Uint8Array, view: DataView): Header {
  if (bytes.length < 12) throw source.error("the .npy file is cut short in its header");
  const version = bytes[6];
  if (version < 1 || version > 3) throw source.error(`.npy version ${version} is not supported; versions 1 to 3 are`);
  const start = version === 1 ? 10 : 12;
  const length = version === 1 ? view.getUint16(8, true) : view.getUint32(8, true);
  if (length > MAX_HEADER_BYTES)
    throw source.error(`the .npy header claims ${count(length, "byte")}, too many for a matrix`);
  if (start + length > bytes.length) throw source.error("the .npy file is cut short in its header");

  const text = new TextDecoder().decode(bytes.subarray(start, start + length));
  if (/['"]descr['"]\s*:\s*\[/.test(text))
    throw source.error("the array has named fields; save a plain array of numbers");
  const descr = /['"]descr['"]\s*:\s*['"]([^'"]*)['"]/.exec(text)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text)?.[1];
  const sides = /['"]shape['"]\s*:\s*\(([^)]*)\)/
    .exec(text)?.[1]
    .split(",")
    .map((side) => side.trim());
  if (sides?.at(-1) === "") sides.pop();
  // Python 2 wrote an L after long integers.
  if (descr === undefined || !order || !sides?.every((side) => /^\d{1,20}L?$/.test(side))) {
    throw source.error("the .npy header is damaged: it needs descr, fortran_order and shape");
  }
  return {
    descr,
    fortran: order === "True",
    shape: sides.map((side) => Number.parseInt(side, 10)),
    dataStart: start + length,
  };
}

/** `bytes` must start with NPY_MAGIC. */
export function parseNpy(source: Source, bytes: Uint8Array): Matrix {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const { descr, fortran, shape, dataStart } = readHeader(source, bytes, view);
  const get = /^(?:[<>=][fiub]\d|\|[iub]1)$/.test(descr) ? GETTERS[descr.slice(1)] : undefined;
  if (!get) throw source.error(`the type ${quote(descr)} is not supported; save real numbers, with astype("float64")`);
  if (shape.length > 2) throw source.error(`the array has ${shape.length} dimensions; reshape it to two`);
  const [rows, cols] = shape.length === 2 ? shape : source.vectorShape(shape[0] ?? 1);
  checkShape(source, rows, cols);

  const size = Number(descr[2]);
  const expected = rows * cols * size;
  const actual = bytes.length - dataStart;
  if (actual !== expected) {
    const cause = actual < expected ? "it is cut short" : "it is damaged or holds several arrays";
    throw source.error(
      `a ${rows} x ${cols} array takes ${count(expected, "byte")} and the file has ${actual}; ${cause}`,
    );
  }
  const little = descr[0] !== ">";
  return gather(source, rows, pickColumns(source, cols) ?? range(0, cols), (row, column) => {
    const value = get(view, dataStart + size * (fortran ? column * rows + row : row * cols + column), little);
    if (Number.isFinite(value)) return value;
    throw source.error(`row ${row + 1}, column ${column + 1} (counting from 1) is ${value}, not a finite number`);
  });
}

/** The version 1 header of a row-major array of little-endian float64, padded to 64 bytes as NumPy pads it. */
export function npyHeader(rows: number, cols: number): Uint8Array {
  const fields = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows}, ${cols}), }`;
  const length = Math.ceil((fields.length + 11) / 64) * 64 - 10;
  const header = `${NPY_MAGIC}\x01\0${String.fromCharCode(length, 0)}${fields.padEnd(length - 1)}\n`;
  return Uint8Array.from(header, (char) => char.charCodeAt(0));
}
