import { readFileSync } from "node:fs";
import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { parseAnyFile } from "./parse.ts";
import { dateText } from "./xlsx-dates.ts";
import { workbookFiles } from "./xlsx-write.ts";

const fixture = (name) => readFileSync(new URL(`fixtures/binary/${name}.xlsx`, import.meta.url));
const show = ({ matrix: { rows, cols, data } }) => `${rows}x${cols} ${data.join(" ")}`;
const read = async (bytes, options) => show(await parseAnyFile(bytes, "book", options));
const notes = async (bytes, options) => (await parseAnyFile(bytes, "book", options)).notes.join("\n");
const TABLE = "2x2 1.5 2 3 4";

describe.each(["openpyxl", "xlsxwriter", "libreoffice"])("a workbook that %s wrote", (writer) => {
  const book = fixture(writer);

  test.each([
    ["Report", {}, TABLE],
    ["report", { columns: "b,a" }, "2x2 2 1.5 4 3"],
    ["1", { skipLines: 4, skipFooter: 0 }, "1x2 3 4"],
    ["Offset", {}, TABLE],
    ["Dates", {}, TABLE],
    ["Booleans", {}, "2x2 1.5 1 3 0"],
    ["Error", { columns: "a,b" }, TABLE],
    ["Formulas", { columns: "b" }, "2x1 2 4"],
    ["Text", {}, TABLE],
    ["Thousands", { decimal: "comma" }, TABLE],
    ["Thousands", { decimal: "point" }, "2x2 1.5 2000 3 4"],
    ["Years", { header: true }, TABLE],
    ["Years", { header: false }, "3x2 2023 2024 1.5 2 3 4"],
  ])("%s with %j is read", async (sheet, options, expected) => {
    expect(await read(book, { sheet, ...options })).toBe(expected);
  });

  test.each([
    [undefined, 'has 12 sheets; choose one with --sheet: "Report", "Offset", "Dates"'],
    ["13", 'no sheet is named "13"; there are "Report"'],
    ["Stray date", 'cell B2 of "Stray date": "2024-01-31" is not a number'],
    ["Error", 'line 3, column 3: cell C3 of "Error"'],
    ["Blank", 'cell B2 of "Blank": the cell is blank'],
    ["Merged", 'cell B3 of "Merged", which is merged into A3: the cell is blank'],
    ["Thousands", 'cell B2 of "Thousands": the mark in the text "2,000"'],
    ["Years", "could be a header, or data; pass --header or --no-header"],
  ])("%s is refused", (sheet, message) => expect(read(book, { sheet })).rejects.toThrow(message));

  test("what was assumed is noted", async () => {
    expect(await notes(book, { sheet: "Offset" })).toContain("starts in column C");
    expect(await notes(book, { sheet: "Text" })).toContain("found 2 numbers stored as text (from A2)");
  });
});

test("a formula gives its saved value, and never the 0 or the blank that stands in for one", async () => {
  expect(await read(fixture("libreoffice"), { sheet: "Formulas" })).toBe(TABLE);
  await expect(read(fixture("libreoffice"), { sheet: "Error" })).rejects.toThrow('"#DIV/0!"');
  for (const writer of ["openpyxl", "xlsxwriter"]) {
    await expect(read(fixture(writer), { sheet: "Formulas" })).rejects.toThrow(/A3 .*the formula has no saved value/);
  }
});

test("empty sheets, hidden ones and charts need no choice", async () => {
  const book = fixture("one-filled");
  expect(await read(book)).toBe(TABLE);
  expect(await notes(book)).toMatch(/read the sheet "Data".*\n.*hidden rows/);
  expect(await read(book, { sheet: "Lookup" })).toBe("1x1 9");
  await expect(read(book, { sheet: "Chart" })).rejects.toThrow("is a chart");
  await expect(read(book, { sheet: "Empty" })).rejects.toThrow('nothing to read in the sheet "Empty"');
});

test.each([{ delimiter: ";" }, { encoding: "utf-8" }, { array: "a" }, { vector: "row" }])("%j is refused", (options) =>
  expect(read(fixture("one-filled"), options)).rejects.toThrow("does not apply to xlsx files"),
);

describe("sheets as other writers spell them", () => {
  function workbook(sheet) {
    const files = workbookFiles({ rows: 1, cols: 1, data: [0] }, String);
    const texts = Object.fromEntries(files.map(({ name, pieces }) => [name, strToU8([...pieces].join(""))]));
    return zipSync({ ...texts, "xl/worksheets/sheet1.xml": strToU8(sheet) });
  }
  const sheet = (rows, after = "") => workbook(`<worksheet><sheetData>${rows}</sheetData>${after}</worksheet>`);
  const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const cell = (value) => (typeof value === "number" ? `<c><v>${value}</v></c>` : value ? text(value) : "<c/>");
  const grid = (rows) => rows.map((cells) => `<row>${cells.map(cell).join("")}</row>`).join("");

  test("prefixes, white space, runs of text and no addresses", async () => {
    const name = '<c t="inlineStr"><is><r><t>a&amp;</t></r> <r><t>_x0062_</t></r><rPh><t>no</t></rPh></is></c>';
    const xml = `<worksheet><sheetData>\n<row>${name}</row>\n<row><c>\n<v> 1E-3 </v>\n</c></row></sheetData></worksheet>`;
    expect(await read(workbook(xml.replace(/<(\/?)/g, "<$1x:")), { columns: "a&b" })).toBe("1x1 0.001");
  });

  test.each([
    [
      [
        ["# of items", '5" pipe'],
        [1.5, 2],
        [3, 4],
      ],
    ],
    [
      [
        ["x,\ty\n", 1.5, 2],
        ["# z", 3, 4],
      ],
    ],
    [
      [
        ["1,5", "2,000"],
        [3, 4],
      ],
      { header: false },
    ],
  ])("text stays one cell in %j", async (rows, options) => expect(await read(sheet(grid(rows)), options)).toBe(TABLE));

  test.each([
    ['<row><c><v>1</v></c></row><row r="1"><c><v>2</v></c></row>', "a row is out of place"],
    ['<row><c r="B1"><v>1</v></c><c r="A1"><v>2</v></c></row>', "a cell is out of place"],
    ['<row><c t="s"><v>0</v></c></row>', "A1 has no value of its type"],
    ["<row><c><v>NaN</v></c></row>", "not a finite number"],
    ['<row><c><f t="array" ref="A1:B1">C1:D1</f></c></row>', "array formula in A1 has no saved values"],
    ["<row><c><v>1</v></row>", "not well-formed XML"],
    ['<row><c r="XFD1"><v>1</v></c></row>'.concat("<row><c><v>1</v></c></row>".repeat(3000)), "spans more than"],
  ])("bad sheet %# is refused", (rows, message) => expect(read(sheet(rows))).rejects.toThrow(message));

  test("a title may stand to the left of the table", async () => {
    const rows = [["Report"], ["", "", "user", 101, 205], ["", "", "ann", 1.5, 2], ["", "", "bob", 3, 4]];
    expect(await read(sheet(grid(rows)))).toBe(TABLE);
  });

  test.each([
    [
      [
        [1, 2],
        [3, 4, "", "check this"],
        [5, 6],
      ],
      /this row has 4 cells/,
    ],
    [[["a", "b"]], /no rows of numbers/],
  ])("the advice for %j has no flag that a sheet refuses", async (rows, cause) => {
    const { message } = await read(sheet(grid(rows))).catch((error) => error);
    expect(message).toMatch(cause);
    expect(message).not.toContain("--delimiter");
  });

  test("any table gives what its CSV gives", async () => {
    const number = fc.oneof(fc.integer({ min: -99, max: 99 }), fc.double({ min: -1e9, max: 1e9, noNaN: true }));
    const tables = fc.integer({ min: 2, max: 5 }).chain((width) =>
      fc.record({
        body: fc.array(fc.array(number, { minLength: width, maxLength: width }), { minLength: 2, maxLength: 5 }),
        title: fc.boolean(),
        header: fc.boolean(),
        labels: fc.boolean(),
      }),
    );
    const outcome = (bytes) => read(bytes).catch(({ line, column }) => ({ line, column }));
    await fc.assert(
      fc.asyncProperty(tables, async ({ body, title, header, labels }) => {
        const rows = body.map((cells, i) => (labels ? [`item ${"abcde"[i]}`, ...cells] : cells));
        if (header) rows.unshift(rows[0].map((_, j) => `name ${"abcdef"[j]}`));
        if (title) rows.unshift(["A report"], []);
        const csv = rows
          .map((cells) =>
            rows
              .at(-1)
              .map((_, j) => cells[j] ?? "")
              .join(","),
          )
          .join("\n");
        expect(await outcome(sheet(grid(rows)))).toEqual(await outcome(strToU8(csv)));
      }),
      { seed: 11, numRuns: 150 },
    );
  });

  test("a value that a merged cell hides is not read", async () => {
    const merged = sheet(
      grid([
        ["a", "b"],
        [1, 2],
        [3, 4],
      ]),
      '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>',
    );
    await expect(read(merged)).rejects.toThrow("merged into B2");
  });
});

test.each([
  [1, false, "1900-01-01"],
  [61, false, "1900-03-01"],
  [45322.75, false, "2024-01-31 18:00:00"],
  [43860, true, "2024-01-31"],
  [0.5, false, "12:00:00"],
  [1e20, false, "#####"],
])("day %d is a date", (days, from1904, text) => expect(dateText(days, from1904)).toBe(text));
