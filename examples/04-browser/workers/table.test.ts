import fc from "fast-check";
import { expect, test } from "vitest";
import { parseTable, textOf } from "./table.ts";

const read = (text, mark = "point") => {
  const { rows, cols, data } = parseTable(text, mark).matrix;
  return Array.from({ length: rows }, (_, i) => [...data.subarray(i * cols, (i + 1) * cols)]);
};

test("any matrix reads back, however it is separated, quoted and ended", () => {
  const entry = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
  const matrices = fc
    .integer({ min: 1, max: 4 })
    .chain((cols) => fc.array(fc.array(entry, { minLength: cols, maxLength: cols }), { minLength: 1, maxLength: 4 }));
  const styles = fc.constantFrom(
    ...["\t", ",", ", ", ";", " ", "   "].map((gap) => ["point", gap, ""]),
    ...["\t", ";", " "].map((gap) => ["comma", gap, ""]),
    ...["point", "comma"].flatMap((mark) => [",", "\t", " "].map((gap) => [mark, gap, '"'])),
  );
  const ends = fc.constantFrom("\n", "\r\n", "\r");
  fc.assert(
    fc.property(matrices, styles, ends, (matrix, [mark, gap, quote], end) => {
      const cell = (x) => quote + String(x).replace(".", mark === "comma" ? "," : ".") + quote;
      expect(read(`\ufeff${matrix.map((row) => row.map(cell).join(gap) + end).join("")}`, mark)).toEqual(matrix);
    }),
    { numRuns: 1000 },
  );
});

test("signs, exponents and blank lines at the ends", () => {
  expect(read("\n\n+1.\t\u22122.5E+02\t.5\n \n")).toEqual([[1, -250, 0.5]]);
});

test.each([
  ["1,2,3\n4,5", "point", /Line 2 has 2 cells, and line 1 has 3/],
  ["1,5\n2\n3,5", "point", /Line 2 has 1 cell,.*Decimal mark/],
  ["x,y\n1,2", "point", /Line 1, column 1: "x" is not a number.*headings/],
  ["1\t\t3", "point", /column 2: the cell is blank/],
  ["1\t2\n\t\n", "point", /Line 2, column 1: the cell is blank/],
  ["1\n\n3", "point", /Line 2, column 1: the cell is blank/],
  ["1,5\t2,5", "point", /"1,5" is not a number.*Decimal mark to comma/],
  ["1,5;2,5", "point", /Decimal mark to comma/],
  ["1,5 2,5", "point", /Decimal mark to comma/],
  ['"1,5","2,5"', "point", /Decimal mark to comma/],
  ["1,05\n2,50", "point", /"1,05" looks like one number/],
  ["1 000", "point", /"1 000" looks like one number/],
  ["1,234.5\t2", "point", /thousands separators/],
  ["1.234,5\t2", "comma", /has a point/],
  ["1,2,3", "comma", /"1,2,3" is not a number/],
  ['"1,2', "point", /is not a number/],
  ['"1"2,3', "point", /is not a number/],
  ["1e999", "point", /too large/],
  ["1\u202e2", "point", /"1\ufffd2" is not a number/],
  [" \n", "point", /no numbers/],
  ...["NaN", "Infinity", "0x10", "12%", "$3", "1_0", "1/2", "2024-01-05", "#N/A"].map((cell) => [
    cell,
    "point",
    /is not a number/,
  ]),
])("%j with a decimal %s is refused", (text, mark, message) => {
  expect(() => read(text, mark)).toThrow(message);
});

test.each([
  ["1,5\n2,25", /separate two columns/],
  ["1,234.5\n12,345.25", /group thousands/],
  ["1,234,567\n2,345,678", /group thousands/],
  ["1 234\n12 345", /group thousands/],
  ["1.234;5\n6;12.500", /"1.234" was taken to start decimals/],
])("%j could be read two ways, so the reading is stated", (text, note) => {
  expect(parseTable(text, "point").note).toMatch(note);
});

test.each(["1.5,2\n3,4", "1\t2\n3\t4", "1, 2\n3, 4", "1.234\t0.5"])("%j needs no note", (text) => {
  expect(parseTable(text, "point").note).toBeUndefined();
});

test("files are UTF-8 or UTF-16 text", async () => {
  expect(await textOf(new Blob([Buffer.from("\ufeff1\t2", "utf16le")]))).toBe("1\t2");
  await expect(textOf(new Blob(["PK\x03\x04\0\0"]))).rejects.toThrow(/not text/);
  await expect(textOf(new Blob([new Uint8Array(51e6)]))).rejects.toThrow(/over 50 MB/);
});
