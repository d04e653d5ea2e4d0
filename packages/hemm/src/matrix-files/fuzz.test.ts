import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MatrixFileError } from "./errors.ts";
import { parseFile } from "./parse.ts";

const ROUNDS = 4000;
const TOKENS = [
  ..."\n\r\t\0\x1b\"',;.-#%[]{}():\\ 0e−",
  "NaN",
  "1e999",
  "99999999999",
  "null",
  '""',
  "sep=",
  "\ufeff",
  "[]",
  "{}",
];
const OPTIONS = [
  ...Array(8).fill({}),
  { header: true },
  { header: false },
  { rowLabels: true },
  { columns: "2-,a" },
  { decimal: "comma" },
  { delimiter: "space" },
  { skipLines: 1, skipFooter: 1 },
  { orient: "index" },
  { vector: "row" },
];
const TABLES = [
  'Title\n\n"a\nb";c\n"1,5";2\n# x\n3;4;\n',
  '"V1" "V2"\n"1" 1 2\n"2" 3 4',
  "n\ta\nx\t1\nTotal\t1",
  "1,2\n3,4",
];

const folder = new URL("fixtures/", import.meta.url);
const fixtures = (pattern) =>
  readdirSync(folder)
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => readFileSync(new URL(name, folder)));

function generator(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

function mutate(bytes, below) {
  const at = below(bytes.length + 1);
  const end = at + 1 + below(8);
  const splice = (middle, resume) =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from(middle), bytes.subarray(resume)]);
  const token = TOKENS[below(TOKENS.length)];
  return [
    () => splice([bytes[at] ^ (1 << below(8))], at + 1),
    () => splice(token, at),
    () => splice(token, at + Buffer.byteLength(token)),
    () => splice([], end),
    () => splice(bytes.subarray(at, end), at),
    () => bytes.subarray(0, at),
  ][below(6)]();
}

test.each([
  [
    "a.csv",
    [...fixtures(/\.(csv|txt)$/), ...TABLES.map((text) => Buffer.from(text)), Buffer.from("\ufeff1\t2", "utf16le")],
  ],
  ["a.json", [...fixtures(/\.jsonl?$/), Buffer.from('{"rows":1,"cols":2,"data":[1,"2"]}')]],
  ["a.npy", fixtures(/\.npy$/)],
  ["a.mtx", fixtures(/\.mtx$/)],
])("mutations of %s give a finite matrix or a clean error", (name, seeds) => {
  const below = generator(2024);
  let accepted = 0;
  for (let round = 0; round < ROUNDS; round++) {
    let bytes = seeds[below(seeds.length)];
    for (let steps = 1 + below(3); steps > 0; steps--) bytes = mutate(bytes, below);
    const options = OPTIONS[below(OPTIONS.length)];
    try {
      const { rows, cols, data } = parseFile(bytes, name, options).matrix;
      if (data.length === 0 || data.length !== rows * cols || !data.every(Number.isFinite))
        throw new Error("bad matrix");
      accepted++;
    } catch (error) {
      if (error instanceof MatrixFileError && !/\p{Cc}|undefined/u.test(error.message)) continue;
      throw new Error(`${JSON.stringify(bytes.toString("latin1"))} with ${JSON.stringify(options)}`, { cause: error });
    }
  }
  expect(accepted).toBeGreaterThan(ROUNDS / 100);
});
