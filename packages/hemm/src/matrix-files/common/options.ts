export const OUTPUT_FORMATS = ["csv", "tsv", "text", "json", "npy", "mtx", "xlsx", "npz"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];
export const MATRIX_FORMATS: readonly [...typeof OUTPUT_FORMATS, "safetensors"] = [...OUTPUT_FORMATS, "safetensors"];
export type MatrixFormat = (typeof MATRIX_FORMATS)[number];
export type DecimalMark = "point" | "comma";

/** What is left undefined is worked out from the file. The command has a flag for each. */
export interface ReadOptions {
  readonly format?: MatrixFormat;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly decimal?: DecimalMark;
  readonly header?: boolean;
  readonly rowLabels?: boolean;
  readonly comments?: boolean;
  readonly columns?: string;
  readonly skipLines?: number;
  readonly skipFooter?: number;
  readonly orient?: "columns" | "index";
  readonly vector?: "column" | "row";
  /** A workbook's sheet: its name, or else its position from 1. */
  readonly sheet?: string | number;
  /** The name of an array in an .npz or .safetensors file. */
  readonly array?: string;
}

const EXTENSIONS: ReadonlyMap<string, MatrixFormat> = new Map([
  [".csv", "csv"],
  [".tsv", "tsv"],
  [".tab", "tsv"],
  [".txt", "text"],
  [".dat", "text"],
  [".json", "json"],
  [".npy", "npy"],
  [".mtx", "mtx"],
  [".mm", "mtx"],
  [".xlsx", "xlsx"],
  [".npz", "npz"],
  [".safetensors", "safetensors"],
]);

export function isBinaryFormat(format: MatrixFormat): boolean {
  return ["npy", "npz", "xlsx", "safetensors"].includes(format);
}

export function isGzipPath(path: string): boolean {
  return /[^/\\]\.gz$/i.test(path);
}

/** A file's extension in lower case, or "" if it has none. That of a.csv.gz is ".csv". */
export function extensionOf(path: string): string {
  const unpacked = isGzipPath(path) ? path.slice(0, -".gz".length) : path;
  return /(?<=[^/\\])\.\w+$/.exec(unpacked)?.[0].toLowerCase() ?? "";
}

/** The format that a file's extension names, if any. */
export function formatOfPath(path: string): MatrixFormat | undefined {
  return EXTENSIONS.get(extensionOf(path));
}
