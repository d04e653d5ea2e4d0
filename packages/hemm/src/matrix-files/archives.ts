import type { Matrix } from "../matrix.ts";
import { chooseArray, listNames, quoteName } from "./choose.ts";
import type { Source } from "./common/source.ts";
import { checkFormat } from "./flags.ts";
import { foreignArchive } from "./foreign.ts";
import { parseNpy } from "./npy.ts";
import { findWorkbook, parseWorkbook } from "./xlsx.ts";
import { Archive } from "./zip.ts";

const NPY = ".npy";

/** Reads a zip archive, whose files show whether it is a workbook or NumPy's arrays. */
export function parseArchive(source: Source, bytes: Uint8Array): Matrix {
  const archive = new Archive(source, bytes);
  const { names } = archive;
  const foreign = foreignArchive(names);
  if (foreign) throw source.error(foreign);
  const workbook = findWorkbook(source, archive);
  if (workbook !== undefined) {
    checkFormat(source, "xlsx");
    return parseWorkbook(source, archive, workbook);
  }
  if (names.length > 0 && !names.some((name) => name.endsWith(NPY))) {
    throw source.error(`the file is a zip archive of ${listNames(names)}; unpack it, and give the matrix's own file`);
  }
  checkFormat(source, "npz");
  return parseNpz(source, archive);
}

function parseNpz(source: Source, archive: Archive): Matrix {
  const arrays = archive.names.filter((name) => name.endsWith(NPY)).map((name) => name.slice(0, -NPY.length));
  // Any one of a sparse matrix's arrays would read as a vector, and none of them is the matrix.
  const sparse = ["format", "shape", "data"].every((name) => arrays.includes(name));
  if (sparse && ["indptr", "row", "coords", "offsets"].some((name) => arrays.includes(name))) {
    throw source.error("the file is a SciPy sparse matrix; save its toarray() with np.save, or use scipy.io.mmwrite");
  }
  const name = chooseArray(source, arrays);
  return parseNpy(source, archive.read(name + NPY), `the array ${quoteName(name)}`);
}
