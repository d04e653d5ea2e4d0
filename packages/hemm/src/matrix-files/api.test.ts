import { FameError } from "@fame/math/internal";
import { expect, test } from "vitest";
import { formatMatrix, parseMatrix } from "./index.ts";
import { read, refusalOf } from "./testing/read.ts";

test("text, bytes and a buffer give one matrix, with its notes", async () => {
  const text = "größe,b\n1,2";
  const bytes = new TextEncoder().encode(text);
  for (const content of [text, `\ufeff${text}`, bytes, bytes.buffer]) {
    expect(await parseMatrix(content, { name: "a.csv", columns: "größe" })).toEqual({
      rows: 1,
      cols: 1,
      data: Float64Array.of(1),
      notes: ["a.csv: skipped the header (line 1)"],
    });
  }
});

test("a refusal is a FameError with its place, and names options rather than flags", async () => {
  const error = await parseMatrix("1,2\n3,--header").catch((thrown) => thrown);
  expect(error).toBeInstanceOf(FameError);
  expect(error).toMatchObject({ code: "invalid-input", line: 2, column: 2 });
  expect(error.message).toBe(
    'input, line 2, column 2: "--header" is not a number; mend it, or pass { skipFooter: 1 } if the data end above it, ' +
      "or options.columns to leave the column out",
  );
});

test.each([
  [{ skiplines: 1 }, 'There is no option "skiplines"'],
  [{ header: "false" }, "header must be true or false"],
  [{ skipFooter: -1 }, "skipFooter must be a whole number"],
  [{ columns: ["a"] }, "columns must be a string such as"],
  [{ decimal: "," }, "one of point, comma"],
  ["csv", "Pass an object"],
])("the options %j are refused", async (options, message) => expect(await refusalOf("1", options)).toContain(message));

test("formatMatrix rounds to the matrix's own error bound, unless it is given another", async () => {
  const decrypted = { rows: 1, cols: 2, data: [7.0000012, 2], errorBound: 2e-5 };
  expect(await read(await formatMatrix(decrypted))).toBe("7 2");
  expect(await read(await formatMatrix(decrypted, { format: "npy", errorBound: 0 }))).toBe("7.0000012 2");
  await expect(formatMatrix([[1]], { format: "mat" })).rejects.toThrow("must be one of csv");
});
