/** Formats that people keep matrices in and that are not read here, each with the way out of it. */

interface ForeignFormat {
  /** Matches the file's first bytes, one to a character. */
  readonly start: RegExp;
  readonly kind: string;
  readonly cure: string;
}

const HEAD_BYTES = 1024;
const SAVE_AS = "save it as .xlsx or CSV";
const UNPACK = "unpack it first (gzip is read as it is)";
const FROM_TORCH = "load it in Python, and save the tensors with safetensors.torch.save_file";
const fromPandas = (reader: string): string => `export it with pandas: ${reader}(...).to_csv(...)`;
const magic = (pattern: string): RegExp => new RegExp(`^(?:${pattern})`, "s");

const FORMATS: readonly ForeignFormat[] = [
  {
    start: magic("\xd0\xcf\x11\xe0"),
    kind: "an .xls workbook, or a workbook with a password",
    cure: `${SAVE_AS}, with no password`,
  },
  { start: magic("PAR1\x15"), kind: "a Parquet file", cure: fromPandas("read_parquet") },
  { start: magic("ARROW1\0|FEA1\0"), kind: "an Arrow or Feather file", cure: fromPandas("read_feather") },
  { start: magic("SQLite format 3\0"), kind: "an SQLite database", cure: "export a table with sqlite3 -csv" },
  { start: magic("<stata_dta>"), kind: "a Stata file", cure: fromPandas("read_stata") },
  { start: magic("\\$FL[23]@\\(#\\)"), kind: "an SPSS file", cure: fromPandas("read_spss") },
  { start: magic("\0{12}\xc2\xea\x81\x60"), kind: "a SAS file", cure: fromPandas("read_sas") },
  { start: magic("(?:RD[AX][23]\n)?X\n\0\0\0"), kind: "an R data file", cure: "export it in R with write.csv" },
  {
    start: magic("MATLAB \\d\\.\\d MAT"),
    kind: "a MATLAB file",
    cure: 'export the matrix with writematrix(A, "A.csv"), or with scipy.io.loadmat and np.save',
  },
  { start: magic("\x89HDF"), kind: "an HDF5 file", cure: "read the dataset with h5py, and save it with np.save" },
  { start: magic("CDF[\x01\x02\x05]"), kind: "a NetCDF file", cure: "read it with xarray, and save it with np.save" },
  { start: magic("GGUF[\x01-\x03]\0"), kind: "a GGUF model", cure: "use the model's .safetensors file" },
  { start: magic("\x80\x02\x8a\x0al\xfc\x9c"), kind: "a PyTorch file", cure: FROM_TORCH },
  {
    start: magic("\x80[\x02-\x05]"),
    kind: "a Python pickle",
    cure: "load it in Python, and save the matrix with np.save or to_csv",
  },
  { start: magic("BZh[1-9]1AY&SY"), kind: "compressed with bzip2", cure: UNPACK },
  { start: magic("\xfd7zXZ\0"), kind: "compressed with xz", cure: UNPACK },
  { start: magic("\\(\xb5/\xfd"), kind: "compressed with Zstandard", cure: UNPACK },
  { start: magic('\x04"M\x18'), kind: "compressed with LZ4", cure: UNPACK },
  { start: magic("7z\xbc\xaf'\x1c"), kind: "a 7-Zip archive", cure: UNPACK },
  { start: magic("Rar!\x1a\x07"), kind: "a RAR archive", cure: UNPACK },
  { start: magic(".{257}ustar(?:\0| {2}\0)"), kind: "a tar archive", cure: "unpack it first" },
  { start: magic("%PDF-"), kind: "a PDF document", cure: "copy the table into a spreadsheet, and save that" },
];

const ARCHIVES: readonly (Omit<ForeignFormat, "start"> & { readonly member: RegExp })[] = [
  { member: /^xl\/workbook\.bin$/, kind: "an .xlsb workbook", cure: SAVE_AS },
  { member: /^content\.xml$/, kind: "an OpenDocument file, such as .ods", cure: SAVE_AS },
  { member: /^Index\/Document\.iwa$/, kind: "an Apple Numbers document", cure: "export it as Excel or CSV" },
  { member: /^[^/]+\/data\.pkl$/, kind: "a PyTorch file", cure: FROM_TORCH },
  { member: /^model\.weights\.h5$/, kind: "a Keras model", cure: "save its get_weights() with np.savez" },
  {
    member: /^(?:word\/document|ppt\/presentation)\.xml$/,
    kind: "a Word or PowerPoint document",
    cure: "copy the table into a spreadsheet, and save that",
  },
];

/** What the file is and how to export it, if it starts as a foreign format does. */
export function foreignFile(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));
  const format = FORMATS.find(({ start }) => start.test(head));
  return format && `the file is ${format.kind}; ${format.cure}`;
}

/** The same for a zip archive, from the names of its files. */
export function foreignArchive(names: readonly string[]): string | undefined {
  const format = ARCHIVES.find(({ member }) => names.some((name) => member.test(name)));
  return format && `the file is ${format.kind}; ${format.cure}`;
}
