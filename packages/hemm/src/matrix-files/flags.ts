import type { MatrixFormat, ReadOptions } from "./common/options.ts";
import type { Source } from "./common/source.ts";

interface ShapingFlag {
  readonly key: keyof ReadOptions;
  readonly flag: string;
  readonly formats: readonly MatrixFormat[];
}

const TABLES: readonly MatrixFormat[] = ["csv", "tsv", "text"];

/** Flags that would change the matrix or its text, with the formats that can honour them. */
const SHAPING_FLAGS: readonly ShapingFlag[] = [
  { key: "header", flag: "--header", formats: [...TABLES, "json", "xlsx"] },
  { key: "rowLabels", flag: "--row-labels", formats: [...TABLES, "json", "xlsx"] },
  { key: "skipLines", flag: "--skip-lines", formats: [...TABLES, "json", "mtx", "xlsx"] },
  { key: "skipFooter", flag: "--skip-footer", formats: [...TABLES, "xlsx"] },
  { key: "delimiter", flag: "--delimiter", formats: TABLES },
  { key: "decimal", flag: "--decimal", formats: [...TABLES, "json", "xlsx"] },
  { key: "encoding", flag: "--encoding", formats: [...TABLES, "json", "mtx"] },
  { key: "orient", flag: "--orient", formats: ["json"] },
  { key: "vector", flag: "--vector", formats: ["json", "npy", "npz", "safetensors"] },
  { key: "sheet", flag: "--sheet", formats: ["xlsx"] },
  { key: "array", flag: "--array", formats: ["npz", "safetensors"] },
];

/** Refuses a --format other than the file's, and any flag that the file's format would ignore. */
export function checkFormat(source: Source, format: MatrixFormat): void {
  const { options } = source;
  if (options.format !== undefined && options.format !== format) {
    throw source.error(`the file's format is ${format}, not ${options.format}; leave out --format`);
  }
  for (const { key, flag, formats } of SHAPING_FLAGS) {
    if (options[key] && !formats.includes(format)) throw source.error(`${flag} does not apply to ${format} files`);
  }
}
