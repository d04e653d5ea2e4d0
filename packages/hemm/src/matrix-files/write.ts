import type { Matrix } from "../matrix.ts";
import { npyHeader } from "./npy.ts";
import type { MatrixFormat } from "./options.ts";
import { formatNumber, rounder } from "./round.ts";

interface WriteOptions {
  readonly format: MatrixFormat;
  /** Digits below this absolute error are dropped; 0 keeps them all. */
  readonly errorBound: number;
}

type Round = (value: number) => number;

const CHUNK_BYTES = 2 ** 16;
const SEPARATORS = { csv: ",", tsv: "\t", text: " " } as const;

/** The bytes of a matrix file, in chunks of about 64 KiB. Bad arguments throw here, before the first chunk. */
export function matrixChunks(matrix: Matrix, { format, errorBound }: WriteOptions): Generator<Uint8Array, void> {
  const { rows, cols, data } = matrix;
  if (data.length !== rows * cols)
    throw new RangeError(`a ${rows} x ${cols} matrix cannot have ${data.length} entries`);
  const bad = data.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new RangeError(`row ${Math.floor(bad / cols) + 1}, column ${(bad % cols) + 1} is ${data[bad]}`);
  const round = rounder(errorBound);
  return format === "npy" ? npyChunks(matrix, round) : encode(textPieces(matrix, format, round));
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
  format: Exclude<MatrixFormat, "npy">,
  round: Round,
): Generator<string, void> {
  const print = (value: number): string => formatNumber(round(value));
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
