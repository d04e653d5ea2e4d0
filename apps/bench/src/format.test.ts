import { expect, test } from "vitest";
import { figure, markdownTable } from "./format.ts";

test("figures keep three digits, or all the whole ones", () => {
  expect([0.12345, 12.345, 123.45, 19224.4].map(figure)).toEqual(["0.123", "12.3", "123", "19,224"]);
});

test("a table is padded, aligned and escaped", () => {
  const columns = [
    { title: "Name", cell: (row) => row[0] },
    { title: "ms", numeric: true, cell: (row) => row[1] },
  ];
  expect(
    markdownTable(columns, [
      ["a|bc", "1"],
      ["d", "1,000"],
    ]).split("\n"),
  ).toEqual(["| Name  |    ms |", "| ----- | ----: |", "| a\\|bc |     1 |", "| d     | 1,000 |"]);
});
