import { FameError } from "@fame/math/internal";
import type { Matrix, Size } from "../matrix.ts";
import { count } from "./common/errors.ts";
import type { OutputFormat } from "./common/options.ts";
import { npyHeader } from "./npy.ts";
import { formatNumber, roundEach, rounder } from "./round.ts";
import { SHEET_COLUMNS, SHEET_ROWS } from "./xlsx-address.ts";

/** How a matrix is to be written. */
export interface Output {
  readonly format: OutputFormat;
  readonly gzip?: boolean;
}

interface WriteOptions extends Output {
  /** Digits below this absolute error are dropped; 0 keeps them all. */
  readonly errorBound: number;
  /** One for each entry, row-major, in place of `errorBound`. */
  readonly errorBounds?: ArrayLike<number>;
}

type Round = (value: number) => number;
type Print = (value: number) => string;

const CHUNK_BYTES = 2 ** 16;
const SEPARATORS = { csv: ",", tsv: "\t", text: " " } as const;

/** Refuses a matrix that the format cannot hold. */
export function checkOutputShape({ format }: Output, { rows, cols }: Size): void {
  if (format !== "xlsx") return;
  if (rows > SHEET_ROWS) {
    const cause = `The matrix has ${count(rows, "row")}, and a sheet holds ${count(SHEET_ROWS, "row")}.`;
    throw new FameError("invalid-input", `${cause} Write it as CSV or .npy.`);
  }
  if (cols > SHEET_COLUMNS) {
    const cause = `The matrix has ${count(cols, "column")}, and a sheet holds ${count(SHEET_COLUMNS, "column")}.`;
    throw new FameError("invalid-input", `${cause} Write it as CSV or .npy, or transpose it.`);
  }
}

/** The bytes of a matrix file, in chunks of about 64 KiB. Bad arguments are refused here, before the first chunk. */
export async function matrixChunks(matrix: Matrix, options: WriteOptions): Promise<Iterable<Uint8Array>> {
  const { rows, cols, data } = matrix;
  if (data.length !== rows * cols)
    throw new RangeError(`a ${rows} x ${cols} matrix cannot have ${data.length} entries`);
  const bad = data.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new RangeError(`row ${Math.floor(bad / cols) + 1}, column ${(bad % cols) + 1} is ${data[bad]}`);
  checkOutputShape(options, matrix);
  const { format, errorBound, errorBounds } = options;
  const chunks = errorBounds
    ? await formatChunks({ rows, cols, data: roundEach(data, errorBounds) }, format, rounder(0))
    : await formatChunks(matrix, format, rounder(errorBound));
  return options.gzip ? (await import("./deflate.ts")).gzipChunks(chunks) : chunks;
}

async function formatChunks(matrix: Matrix, format: OutputFormat, round: Round): Promise<Iterable<Uint8Array>> {
  if (format === "npy") return npyChunks(matrix, round);
  const print: Print = (value) => formatNumber(round(value));
  if (format !== "npz" && format !== "xlsx") return encode(textPieces(matrix, format, print));
  const { zipChunks } = await import("./deflate.ts");
  // The name that np.savez gives its first array.
  if (format === "npz") return zipChunks([{ name: "arr_0.npy", chunks: npyChunks(matrix, round) }]);
  const { workbookFiles } = await import("./xlsx-write.ts");
  return zipChunks(workbookFiles(matrix, print).map(({ name, pieces }) => ({ name, chunks: encode(pieces) })));
}

function* npyChunks({ rows, cols, data }: Matrix, round: Round): Generator<Uint8Array, void> {
  yield npyHeader(rows, cols);
  for (let start = 0; start < data.length; start += CHUNK_BYTES / 8) {
    const values = data.subarray(start, start + CHUNK_BYTES / 8);
    const view = new DataView(new ArrayBuffer(values.byteLength));
    for (let i = 0; i < values.length; i++) view.setFloat64(8 * i, round(values[i]), true);
    yield new Uint8Array(view.buffer);
  }
}

function* textPieces(
  { rows, cols, data }: Matrix,
  format: Exclude<OutputFormat, "npy" | "npz" | "xlsx">,
  print: Print,
): Generator<string, void> {
  const row = (i: number): string[] => Array.from(data.subarray(i * cols, (i + 1) * cols), print);
  if (format === "mtx") {
    yield `%%MatrixMarket matrix array real general\n${rows} ${cols}\n`;
    for (let j = 0; j < cols; j++)
      yield Array.from({ length: rows }, (_, i) => `${print(data[i * cols + j])}\n`).join("");
  } else if (format === "json") {
    yield "[\n";
    for (let i = 0; i < rows; i++) yield `  [${row(i).join(", ")}]${i < rows - 1 ? "," : ""}\n`;
    yield "]\n";
  } else {
    for (let i = 0; i < rows; i++) yield `${row(i).join(SEPARATORS[format])}\n`;
  }
}

function* encode(pieces: Iterable<string>): Generator<Uint8Array, void> {
  const encoder = new TextEncoder();
  let pending = "";
  for (const piece of pieces) {
    pending += piece;
    if (pending.length < CHUNK_BYTES) continue;
    yield encoder.encode(pending);
    pending = "";
  }
  if (pending !== "") yield encoder.encode(pending);
}
