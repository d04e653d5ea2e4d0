import { describe, expect, test } from "vitest";
import { MatrixFileError } from "../common/errors.ts";
import { parseFile } from "../parse.ts";

const parse = (text, options = {}) => parseFile(Buffer.from(text), "a.csv", options);
function read(text, options) {
  const { rows, cols, data } = parse(text, options).matrix;
  return Array.from({ length: rows }, (_, i) => data.subarray(i * cols, (i + 1) * cols).join(" ")).join(" / ");
}

describe("ordinary files", () => {
  test.each([
    ["1,2\n3,4", "1 2 / 3 4"],
    ["0,1\n1,0", "0 1 / 1 0"],
    ["0,1\n0.5,0.5", "0 1 / 0.5 0.5"],
    ["0,1,2\n3,4,5", "0 1 2 / 3 4 5"],
    ["100,200\n300,400", "100 200 / 300 400"],
    ["100 200\n300 400", "100 200 / 300 400"],
    ["100 200\t\n300 400\t\n", "100 200 / 300 400"],
    ["1.234,5.678", "1.234 5.678"],
    ["7", "7"],
    ["0\n0.5\n1.5", "0 / 0.5 / 1.5"],
    ["001,002\n010,020", "1 2 / 10 20"],
    ["1,5;2,5", "1.5 2.5"],
    ["1,5 200,5\n3 4", "1.5 200.5 / 3 4"],
    ["1,234;2,5", "1.234 2.5"],
    ["1.234,5;2\n1.000;4", "1234.5 2 / 1000 4"],
    ["1 234,5\t2", "1234.5 2"],
    ['"1,234",2.5', "1234 2.5"],
    ['"1,5", "2,5"', "1.5 2.5"],
    ["−1,1D+02,１２,+.5", "-1 100 12 0.5"],
    ["9007199254740993", "9007199254740992"],
  ])("%j", (text, expected) => expect(read(text)).toBe(expected));

  test.each([
    "1, 2\r\n3, 4\r\n",
    "1,2\r3,4",
    "  1   2\n 3 \t4 # last\n",
    "1|2\n3|4",
    "1,2,\n\n3,4,\n,,\n",
    ",1,2\n,3,4",
    "# one\n1,2\n% two\n3,4",
    "```csv\n1,2\n3,4\n```",
    "sep=:\n1:2\n3:4",
    "a,b\n1,2\n3,4",
    "a,b\nkg,m\n1,2\n3,4",
    '"a\nb","c, d"\n1,2\n3,4',
    "Title\n\n1,2\n3,4",
    "Title,\n1,2\n3,4",
    "Results for 2024\n\n1 2\n3 4",
    "Report, by me, today\na,b\n1,2\n3,4",
    "Title\nRows:,2\n\nname,a,b\nx,1,2\ny,3,4",
    "x,1,2\ny,3,4",
    "a,kind,b,note\n1,x,2,\n3,y,4,checked",
    "NA,1,2\nUS,3,4",
    "Jan 1 2020,1,2\nJan 2 2020,3,4",
    "2024-01-01;1;2\n02.01.2024;3;4",
    ",0,1\n0,1,2\n1,3,4",
    ",a,b\n7,1,2\n3,3,4",
    ",2020,2021\nx,1,2\ny,3,4",
    '"","V1","V2"\n"1",1,2\n"2",3,4',
    '"V1" "V2"\n"1" 1 2\n"2" 3 4',
    "a\tb\nx\t1\t2\ny\t3\t4",
  ])("%j", (text) => expect(read(text)).toBe("1 2 / 3 4"));

  test("any clean matrix of integers reads as it is", () => {
    const values = [0, 1, 2, -3, 100, 2020, 2021];
    for (const separator of [",", ";", "\t", " "]) {
      for (let i = 0; i < values.length ** 3; i++) {
        const [a, b, c] = [i % 7, Math.floor(i / 7) % 7, Math.floor(i / 49)].map((k) => values[k]);
        expect(read(`${a}${separator}${b}\n${c}${separator}${a}`)).toBe(`${a} ${b} / ${c} ${a}`);
      }
    }
  });

  test("notes say what was skipped, and a clean file has none", () => {
    expect(parse("0,1\n1,0\n\n").notes).toEqual([]);
    expect(parse("# c\nTitle\n;a;b\nx;1,5;2").notes).toEqual([
      "a.csv: skipped 1 comment line (line 1)",
      "a.csv: skipped 1 line of text above the data (from line 2)",
      "a.csv: skipped the header (line 3)",
      "a.csv: skipped the row labels (column 1)",
      "a.csv: read commas as decimal marks",
    ]);
  });
});

describe("an ambiguous file is refused, and the flag that the message names settles it", () => {
  test.each([
    ["0,1,2\n1.5,2.5,3.0", "--header", { header: true }, "1.5 2.5 3"],
    ["0,1,2\n1.5,2.5,3.0", "--no-header", { header: false }, "0 1 2 / 1.5 2.5 3"],
    ["GDP,2020,2021\nUS,1,2", "--header", { header: true }, "1 2"],
    [",5,6\n1,2,3", "--header --row-labels", { header: true, rowLabels: true }, "2 3"],
    ["x,2\n3,4", "--header", { header: true }, "3 4"],
    ["id,a\n1,5\n2,6", "--row-labels", { rowLabels: true }, "5 / 6"],
    ["#,a\n1,5\n2,6", "--no-row-labels", { rowLabels: false }, "1 5 / 2 6"],
    ["a b\n1 5 6\n2 7 8", "--row-labels", { rowLabels: true }, "5 6 / 7 8"],
    ["a b\n1 5 6\n2 7 8", "--no-header", { header: false }, "1 5 6 / 2 7 8"],
    ["$1,2\n$3,4", "--row-labels", { rowLabels: true }, "2 / 4"],
    ["x\n1,5\n2,5", "--decimal comma", { decimal: "comma" }, "1.5 / 2.5"],
    ["1,05\n2,50", "--decimal comma", { decimal: "comma" }, "1.05 / 2.5"],
    ["1,05\n2,50", "--delimiter comma", { delimiter: "comma" }, "1 5 / 2 50"],
    ["1,5\n2", "--decimal comma", { decimal: "comma" }, "1.5 / 2"],
    ["1,000\n2,500", "--delimiter space --decimal point", { delimiter: "space", decimal: "point" }, "1000 / 2500"],
    ['"1,234",5', "--decimal point", { decimal: "point" }, "1234 5"],
    ["100 200;\n300 400;", "--decimal", { decimal: "comma" }, "100200 / 300400"],
    [",,a\n0,0,5\n0,1,6", "--columns", { columns: "a" }, "5 / 6"],
    ["1.234;5", "--decimal comma", { decimal: "comma" }, "1234 5"],
    ["1\t\t2\n3\t\t4", "--delimiter space", { delimiter: "space" }, "1 2 / 3 4"],
    ["x,1\ny,2\nTotal,3", "--skip-footer 1", { skipFooter: "1" }, "1 / 2"],
    ["1,2\n3,4\nSource: me", "--skip-footer 1", { skipFooter: 1 }, "1 2 / 3 4"],
    ["x,5\n% change,2", "--no-comments", { comments: false }, "5 / 2"],
    ["2 2\n1 2 3\n4 5 6", "--skip-lines 1", { skipLines: 1 }, "1 2 3 / 4 5 6"],
    ["1,2,x\n3,4,y", "--columns", { columns: "2,1" }, "2 1 / 4 3"],
    ["0,1,label\n1,2,x\n3,4,y", "--header", { header: true }, "1 2 / 3 4"],
    ["a,b\n1,2 kg\n3,4 kg", "--columns", { columns: "A" }, "1 / 3"],
    ["a,b,c\n1,,3\n4,,", "--columns", { columns: "a" }, "1 / 4"],
  ])("%j with %s", (text, flag, options, expected) => {
    expect(() => parse(text)).toThrow(flag);
    expect(read(text, options)).toBe(expected);
  });
});

describe("a bad cell is refused with its place", () => {
  test.each([
    ["1,2\n3,", "line 2, column 2: the cell is blank"],
    ["1,2\n\n3", "line 3, column 2: this row has 1 cell and line 1 has 2"],
    ["1,2\n3,4\n5,6,7", "line 3, column 3"],
    ["a,b,c\n1,2,\n3,4,", "line 2, column 3: the cell is blank"],
    ["1,2x\n3,4", 'line 1, column 2: "2x" is not a number'],
    ["1..5\n2\n3", "line 1, column 1"],
    ["O.5\n2\n3", "line 1, column 1"],
    ["NaN,NaN\n1,2", "line 1, column 1"],
    ["#N/A,1\n2,3", "line 1, column 1"],
    ["n,a,b\nx,NA,NA\ny,1,2", "line 2, column 2"],
    ["n,a,b\nx,,\ny,1,2", "line 2, column 2"],
    ["n,a\nx,oops\ny,1", "line 2, column 2"],
    ["x,1\ny,2,3\nz,4,5", "line 1, column 3"],
    ["x,1\ny,2,3\nz,oops,oops\nw,4,5", "line 1, column 3"],
    ['1\n""\n2', "line 2, column 1: the cell is blank"],
    ["1,-inf", "not a finite number"],
    ["1,1e999", "too large"],
    ["1,0x10", "not a number"],
    ["1.5;2,5", "line 1, column 2"],
    ['1,2\n3,"4\n5,6', "line 2, column 2: a quote is never closed"],
    ["5%,6%\n7%,8%", "is not a number"],
    ["a,b\n", "no rows of numbers"],
    ["# nothing\n", "no rows of numbers"],
  ])("%j", (text, message) => {
    expect(() => parse(text)).toThrow(MatrixFileError);
    expect(() => parse(text)).toThrow(message);
  });

  test("the message shows that cell alone, without control characters", () => {
    expect(() => parse("111,222\n333,\x1b[2J\u202e")).toThrow('"\\u{1b}[2J\\u{202e}"');
    expect(() => parse("111,222\n333,x")).not.toThrow(/111|222|333/);
  });
});

test("--columns", () => {
  expect(read("1,2,3,4", { columns: "3-,1" })).toBe("3 4 1");
  expect(read('"a" "b"\n"1" 5 6', { columns: "a" })).toBe("5");
  expect(() => parse(",0,1\n0,5,6", { columns: "1" })).toThrow("name=1 or 1-1");
  expect(read(",0,1\n0,5,6", { columns: "name=1,2-2" })).toBe("6 5");
  expect(() => parse("a,b\n1,2", { columns: "c" })).toThrow('the names are "a", "b"');
  expect(() => parse("a,a\n1,2", { columns: "a" })).toThrow("several");
  expect(() => parse("1,2", { columns: "1-99999999999" })).toThrow("1-2");
});

describe("two columns that may be one with decimal commas", () => {
  test.each(["1,5\n2,25\n3,75", "1,3\n-0,7", `${"1,3\n".repeat(2000)}2,05`])("case %# is noted", (text) => {
    expect(parse(text).notes.join()).toContain("--decimal comma");
    expect(parse(text, { decimal: "comma" }).matrix.cols).toBe(1);
    expect(parse(text, { delimiter: "comma" }).notes).toEqual([]);
  });

  test.each(["1,2\n3,4", "1,5\n2,5", "1,25\n2,30", "1,25\n2,-75", "a,b\n7,5\n2,25"])("%j is not", (text) => {
    expect(parse(text).notes.join()).not.toContain("--decimal");
  });
});
