import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { formatMatrix, parseMatrix } from "./api.ts";
import { OUTPUT_FORMATS } from "./common/options.ts";
import { parseAnyFile, parseFile } from "./parse.ts";
import { roundingUnit } from "./round.ts";
import { matrixChunks } from "./write.ts";

const write = async (matrix, format, errorBound, gzip) =>
  Buffer.concat([...(await matrixChunks(matrix, { format, errorBound, gzip }))]);

test.each([
  [7.0000012, 2e-5, "7"],
  [0.30004, 1e-4, "0.3"],
  [-1.234561, 2e-5, "-1.23456"],
  [64000012.3, 61, "64000000"],
  [-1e-9, 2e-5, "0"],
  [-0, 0, "0"],
  [1.2300004e-18, 2e-23, "1.23e-18"],
  [3.0000004e-40, 2e-45, "3e-40"],
  [1.0000003e24, 2e18, "1e+24"],
  [1.2345001e20, 2e14, "1.2345e+20"],
  [0.1 + 0.2, 0, "0.30000000000000004"],
  [1e300, 1e-300, "1e+300"],
])("%d within %d prints as %s", async (value, bound, text) => {
  expect(String(await write({ rows: 1, cols: 1, data: Float64Array.of(value) }, "csv", bound))).toBe(`${text}\n`);
});

test("the unit is the least power of ten that is at least half the bound", () => {
  expect([2e-5, 2.1e-5, 5e-5, 0.5, 61, 0].map(roundingUnit)).toEqual([1e-5, 1e-4, 1e-4, 1, 100, 0]);
  expect(() => roundingUnit(Number.NaN)).toThrow(RangeError);
});

test.each(OUTPUT_FORMATS)("%s reads back as the rounded values", async (format) => {
  const exact = Float64Array.from({ length: 150 * 100 }, (_, i) => (((i * 7919) % 20001) - 10000) / 1000);
  const noisy = { rows: 150, cols: 100, data: exact.map((value, i) => value + 4e-4 * Math.sin(i)) };
  const { matrix, notes } = await parseAnyFile(await write(noisy, format, 4e-4), "output");
  expect([matrix.rows, matrix.cols, notes]).toEqual([150, 100, []]);
  expect(matrix.data.every((value, i) => Object.is(value, exact[i]))).toBe(true);
});

const MIXED = {
  rows: 2,
  cols: 2,
  data: Float64Array.of(200.00004, 700000.3, 699999.8, 2600000812),
  errorBound: 2000,
  errorBounds: Float64Array.of(1e-4, 0.5, 0.5, 2000),
};

test.each(OUTPUT_FORMATS)("%s rounds each entry by its own bound", async (format) => {
  const { data } = await parseMatrix(await formatMatrix(MIXED, { format }));
  expect([...data]).toEqual([200, 700000, 700000, 2600001000]);
});

test("a stated errorBound outranks the entries' own, and bad ones are refused", async () => {
  expect(String(Buffer.from(await formatMatrix(MIXED, { errorBound: 2e4 })))).toBe("0,700000\n700000,2600000000\n");
  for (const errorBounds of [[1, 1, 1], [1, 1, 1, -1], [1, 1, 1, Number.NaN], "1234", null]) {
    await expect(formatMatrix({ ...MIXED, errorBounds })).rejects.toThrow(
      /errorBounds must have .* each of its 4 entries/,
    );
  }
});

test(".npy output equals NumPy's, byte for byte, alone and in an .npz", async () => {
  const bytes = readFileSync(new URL("fixtures/real-f8-le.npy", import.meta.url));
  const { matrix } = parseFile(bytes, "a.npy");
  expect(await write(matrix, "npy", 0)).toEqual(bytes);
  expect(unzipSync(await write(matrix, "npz", 0))).toEqual({ "arr_0.npy": new Uint8Array(bytes) });
});

test("a value that is not finite is refused before any output", async () => {
  const matrix = { rows: 1, cols: 2, data: Float64Array.of(1, Number.NaN) };
  await expect(write(matrix, "json", 0)).rejects.toThrow("row 1, column 2");
});

test("zlib expands gzipped output to the plain output", async () => {
  const matrix = { rows: 200, cols: 100, data: Float64Array.from({ length: 20000 }, (_, i) => Math.sin(i)) };
  expect(gunzipSync(await write(matrix, "csv", 0, true)).equals(await write(matrix, "csv", 0))).toBe(true);
});

test("a sheet takes 16,384 columns, up to XFD, and 2^20 rows", async () => {
  const row = (cols) => ({ rows: 1, cols, data: new Float64Array(cols).fill(0.5) });
  const sheet = Buffer.from(unzipSync(await write(row(16384), "xlsx", 0))["xl/worksheets/sheet1.xml"]).toString();
  expect(sheet.slice(-60)).toContain('<c r="XFD1"><v>0.5</v></c></row>');
  await expect(write(row(16385), "xlsx", 0)).rejects.toThrow("16,385 columns, and a sheet holds 16,384");
  const column = { ...row(2 ** 20 + 1), rows: 2 ** 20 + 1, cols: 1 };
  await expect(write(column, "xlsx", 0)).rejects.toThrow("1,048,577 rows, and a sheet holds 1,048,576");
});
