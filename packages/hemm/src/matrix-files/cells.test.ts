import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Source } from "./common/source.ts";
import { decodeText } from "./decode.ts";
import { notesOn, read, refusalOf } from "./testing/read.ts";

test.each([
  "1+2i,3\n5+6i,7",
  "1+2i,3-4i\n5,6",
  "a,b\n1,2-0.5j\n3,4+1j",
  ",a\n0,(1+2j)\n1,(3+0j)",
  " (1.000000000000000000e+00+2.000000000000000000e+00j)  (3.000000000000000000e+00+-4.000000000000000000e+00j)",
  "   1.0000 + 2.0000i   3.0000 + 0.0000i\n   5.0000 - 6.0000i   7.0000 + 0.0000i",
  "1 + 2im\t3\n5 + 6im\t7",
  "1,5+2,5i;3\n1-i;7",
  "2i,3\n6i,7",
  "[[1.+2.j 3.+0.j]]",
  "[(1+2j), 3]",
  "[1 + 2i, 3; 4, 5]",
  '[["1+2i", 3], ["5+6i", 7]]',
  '[{"z": "1+2j", "a": 3}]',
])("complex numbers are refused by name, with no option that would drop them: %j", async (text) => {
  const message = await refusalOf(text);
  expect(message).toMatch(/is a complex number/);
  expect(message).not.toMatch(/pass/);
});

test("a complex column may still be left out", async () => {
  expect(await read("1+2i,3\n5+6i,7", { columns: "2" })).toBe("3 / 7");
});

test.each([
  "   1.0e+03 *\n\n    1.0000    2.0000    3.0000\n    4.0000    5.0000    6.0000",
  "A =\n\n  Columns 1 through 2\n\n  1  2\n\n  Column 3\n\n  3",
])("a MATLAB display that is scaled or cut is refused by name: %j", async (text) => {
  expect(await refusalOf(text)).toMatch(/MATLAB has scaled.*writematrix/);
});

describe("booleans", () => {
  test.each([
    ["a,b\n1.5,True\n2,False", "1.5 1 / 2 0"],
    ["TRUE;1,5\nFALSE;2", "1 1.5 / 0 2"],
    ["true false\nfalse true", "1 0 / 0 1"],
    ["a,b\nTrue,False", "1 0"],
    ["flag\nTrue\nFalse", "1 / 0"],
    [",a,b\nx,True,False\ny,False,False", "1 0 / 0 0"],
    ["[[1.5, true], [2, false]]", "1.5 1 / 2 0"],
    ["[true, false]", "1 / 0"],
    ['[{"a": false, "b": 2}]', "0 2"],
    ["[[ True False]\n [False  True]]", "1 0 / 0 1"],
  ])("are 1 and 0, with a note: %j", async (text, expected) => {
    expect(await read(text)).toBe(expected);
    expect(await notesOn(text)).toMatch(/true as 1 and false as 0/);
  });

  test.each(["False,True\n1,2\n3,4", "g,False,True\nx,1,2\ny,3,4", ",a,b\nFalse,1,2\nTrue,3,4", "true,1,2\nmaybe,3,4"])(
    "stay labels in %j",
    async (text) => expect(await read(text)).toBe("1 2 / 3 4"),
  );
});

test.each([undefined, "windows-1252", "latin1"])(
  "bytes 0x80 to 0x9F are windows-1252's, with encoding %s",
  (encoding) => {
    const bytes = Buffer.from("\x80,\x8a\n1\x92234.5,\x962", "latin1");
    return expect(read(bytes, { encoding, columns: "Š,€" })).resolves.toBe("-2 1234.5");
  },
);

describe("line ends", () => {
  test("are not rewritten, which would cost a large file many times its size", () => {
    expect(decodeText(new Source("a", {}), Buffer.from("1\r\n2\r3"))).toBe("1\r\n2\r3");
  });

  test("change neither the matrix, the notes nor the place of a fault", async () => {
    const texts = fc.constantFrom(
      'Title\n\n"a\nb",c\n1,2\n# x\n3,4\n',
      "1,2\n\n3,x\n",
      "// c\n[[1,2], // d\n/* e\n */[3,4]]\n",
      '{"a":1}\n{"a":2}\n{"b":3}',
      '[["a\n"]]',
      "[[1,2],\n",
      "% c\nA = [1 2 ...\n 3; 4 5 6\n7 8 9];\n",
      "\n%%MatrixMarket matrix array real general\n1 2\n1\n2\n",
      "1\n".repeat(70_000),
    );
    const outcome = async (text, options) => [
      await refusalOf(text, options),
      await notesOn(text, options).catch(String),
    ];
    await fc.assert(
      fc.asyncProperty(texts, fc.constantFrom("\r\n", "\r"), fc.nat(2), async (text, end, skipLines) => {
        expect(await outcome(text.replaceAll("\n", end), { skipLines })).toEqual(await outcome(text, { skipLines }));
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});
