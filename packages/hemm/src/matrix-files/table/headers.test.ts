import { describe, expect, test } from "vitest";
import { adviceIn, notesOn, read, refusalOf } from "../testing/read.ts";

/** A slash ends a line. */
const file = (text) => text.replaceAll(" / ", "\n");

describe("a header of numbers", () => {
  test.each([
    "user,101,205 / ann,4.5,3 / bob,2,5",
    "userId,101,205 / 1,4.5,3 / 7,2,5",
    "store_name;0,5;1,5 / ann;4,5;3 / bob;2;5",
    "user,１０１,２０５ / ann,4.5,3 / bob,2,5",
    "country,2020,2021 / US,4.5,3 / FR,2,5",
    "Row Labels\t1\t2 / ann\t4.5\t3 / bob\t2\t5",
    "from\\to,1,2 / ann,4.5,3 / bob,2,5",
    "when,1,2 / 2024-01-01,4.5,3 / 2024-01-02,2,5",
    "Unnamed: 0,0,1 / 0,4.5,3 / 1,2,5",
    '"1","2" / 4.5,3 / 2,5',
    '"","10","20" / "1",4.5,3 / "2",2,5',
  ])("is taken where the row shows it: %j", async (text) => {
    expect(await read(file(text))).toBe("4.5 3 / 2 5");
    expect(await notesOn(file(text))).toMatch(/took line 1 as the header.*\{ header: false \}/);
  });

  test("is data when the option says so, and names its columns when not", async () => {
    const text = file("user,101,205 / ann,4.5,3 / bob,2,5");
    expect(await read(text, { header: false })).toBe("101 205 / 4.5 3 / 2 5");
    expect(await read(text, { columns: "205" })).toBe("3 / 5");
  });

  test.each([
    ["1,2,3 / 0.25,0.5,0.75 / 1.5,2.5,3.5", "1 2 3", "0.25 0.5 0.75 / 1.5 2.5 3.5"],
    ["0 / 0.25 / 0.75", "0", "0.25 / 0.75"],
    ["0 / 5 / 7", "0", "5 / 7"],
    ["2024 / 0.25 / 0.75", "2024", "0.25 / 0.75"],
    ["0,1 / 5,6 / 7,8", "0 1", "5 6 / 7 8"],
    ["101,205 / 4.5,3 / 2,5.5", "101 205", "4.5 3 / 2 5.5"],
    ["9,4 / 4.5,3.5 / 2.5,5.5", "9 4", "4.5 3.5 / 2.5 5.5"],
    ["2020,2021 / 5,6", "2020 2021", "5 6"],
    ["400.5,401,401.5,402 / 7,3,9,1", "400.5 401 401.5 402", "7 3 9 1"],
    ["rater,101,205 / ann,4.5,3 / bob,2,5", "101 205", "4.5 3 / 2 5"],
    ["user,0.5,1.5 / system,5,7", "0.5 1.5", "5 7"],
    ["user,30,10 / system,5,7", "30 10", "5 7"],
  ])("stays data where it may be, with a note that leads to the other reading: %j", async (text, first, rest) => {
    expect(await read(file(text))).toBe(`${first} / ${rest}`);
    expect(await read(file(text), adviceIn(await notesOn(file(text))))).toBe(rest);
    expect(await notesOn(file(text), { header: false })).not.toMatch(/as data/);
  });

  test.each(["1,2,3 / 4,5,6", "1,2,3,4 / 5,6,7,8", "1,0 / 0,1", "0 / 1 / 2", "1.5,2 / 3,4.5", '"1","2" / "3","4"'])(
    "is not suspected in %j",
    async (text) => expect(await notesOn(file(text))).toBe(""),
  );
});

describe("a header in a comment", () => {
  test.each([
    "# a,b / 1.5,2 / 3,4 / 5,6",
    "#a,b / 1.5,2 / 3,4 / 5,6",
    "# a b / 1.5 2 / 3 4 / 5 6",
    "# a b / 1.5,2 / 3,4 / 5,6",
    "# a, b / 1.5 2 / 3 4 / 5 6",
    "% made by a program / % a\tb / % ---\t--- / 1.5\t2 / 3\t4 / 5\t6",
  ])("names the columns and costs no row: %j", async (text) => {
    expect(await read(file(text), { columns: "b" })).toBe("2 / 4 / 6");
    for (const options of [{}, { header: true }, { header: false }])
      expect(await read(file(text), options)).toBe("1.5 2 / 3 4 / 5 6");
  });

  test("gives way to a header row", async () => {
    expect(await read(file("# a,b / b,a / 1,2"), { columns: "b" })).toBe("1");
    expect(await read(file("# two columns / 0 1 / 1.5 2.5"), { header: true })).toBe("1.5 2.5");
    expect(await read(file("# id,a / 1,5 / 2,6"))).toBe("1 5 / 2 6");
  });
});

describe("a header of several rows", () => {
  test.each([
    ",v,v / k,1,2 / g,, / x,1.5,2 / y,3,4",
    ",v, / k,1,2 / g,, / x,1.5,2 / y,3,4",
    ",v,v / k,1,2 / g,, / 10,1.5,2 / 20,3,4",
    ",v,w / ,mean,sum / g,, / x,1.5,2 / y,3,4",
    ",sum,sum / ,v,v / k,1,2 / g,, / x,1.5,2 / y,3,4",
    ",,v,v / k,,1,2 / g,h,, / x,1,1.5,2 / y,2,3,4",
    "a,b / -,kg / 1.5,2 / 3,4",
    "k,1,1 / j,p,q / g,, / 10,1.5,2 / 20,3,4",
    "     0  1 / 0  1.5  2 / 1  3.0  4",
    "j     p  q / h          / 10  1.5  2 / 20  3.0  4",
    ",v,v / ,1,2 / 0,1.5,2 / 1,3,4",
    "k    1  2 / g         / x  1.5  2 / y  3.0  4",
  ])("is skipped whole: %j", async (text) => expect(await read(file(text))).toBe("1.5 2 / 3 4"));

  test.each([
    ",v,w / k,1,1 / g,, / x,1.5,2 / y,3,4",
    ",v,w / k,1,1 / g,, / 10,1.5,2 / 20,3,4",
    "g,h,1,2 / x,10,1.5,2 / x,20,3,4",
    "rater,1,2 / 10,1.5,2 / 20,3,4",
    "0    1.5 2 / 1    3 4 / dtype: float64",
  ])("or the advice leads to the matrix: %j", async (text) => {
    expect(await read(file(text), adviceIn(await refusalOf(file(text))))).toBe("1.5 2 / 3 4");
  });

  test("a second level that looks like data gets a note that leads there", async () => {
    const text = file(",v,v / k,1,2 / x,1.5,2 / y,3,4");
    expect(await read(text, adviceIn(await notesOn(text)))).toBe("1.5 2 / 3 4");
  });

  test("a row of missing values is no header, and data are no footer", async () => {
    const message = await refusalOf(file(",a,b / x,1,2 / y,, / z,3,4"));
    expect(message).toMatch(/line 3, column 2: the cell is blank; fill in a number/);
    expect(message).not.toMatch(/skipFooter/);
  });
});

test("dates as serial numbers, and an empty last column, are noted", async () => {
  const dated = file("date,v / 45296,1.5 / 45328,2.5");
  expect(await read(dated, adviceIn(await notesOn(dated)))).toBe("1.5 / 2.5");
  expect(await notesOn(file("1,2, / 3,4,"))).toMatch(/skipped the empty cells/);
});
