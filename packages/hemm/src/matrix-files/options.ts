export const MATRIX_FORMATS = ["csv", "tsv", "text", "json", "npy", "mtx"] as const;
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
]);

/** The format that a file's extension names, if any. */
export function formatOfPath(path: string): MatrixFormat | undefined {
  return EXTENSIONS.get(/(?<=[^/\\])\.\w+$/.exec(path)?.[0].toLowerCase() ?? "");
}
