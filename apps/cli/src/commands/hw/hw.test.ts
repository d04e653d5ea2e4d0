import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { lacks } from "../../../../../tools/harness/test-tools.ts";
import { SQUARE, sandbox } from "../../testing/sandbox.ts";

const { ok, run, json, refused, encrypt, decrypted, read, write, list, exists } = sandbox();
const env = { FAME_HW_CACHE: fileURLToPath(new URL("../../../../../node_modules/.cache/fame-hw", import.meta.url)) };
const PRODUCT = "A.ct A.ct --key keys/eval.key";

beforeAll(async () => {
  await ok("keygen --out keys");
  await encrypt("A", SQUARE);
});

test("emit writes every module and a list of them, and replaces only its own files", async () => {
  const line = "hw emit --log-n 8 --dp 8 --bank-limbs 2,2,4,4 --uram-banks 2 -o rtl";
  // This design has a module that the next lacks.
  await ok("hw emit --log-n 8 --dp 8 -o rtl --bank-limbs 8");
  const { files, resources } = await json(line);
  expect(list("rtl")).toEqual([...files, "fame.f"].sort());
  expect(String(read("rtl/fame.f")).split("\n").slice(1, -1)).toEqual(files);
  expect(String(read("rtl/bank_ultra_128.v"))).toContain('ram_style = "ultra"');
  expect(resources.memoryBits.ultra).toBe(2 * 8 * 256 * 54);
  write("rtl/fame.v", "// Mine.\n");
  await refused(line, /fame.v was not written by this command/);
});

test("estimate prints a table, and warns of keys that outgrow the HBM", async () => {
  expect((await ok("hw estimate --shape 8x8x8")).stdout).toMatch(
    /Latency +[\d,]+ cycles, .* ms at 350 MHz \(modelled\)/,
  );
  const { warnings, hardware, cycles, latencySeconds } = await json(
    "hw estimate --shape 16x2x16 --algorithm general --hlt mo-hlt --params paper-c --preset FAME-L",
  );
  expect([hardware.dp, warnings]).toEqual([256, [expect.stringContaining("8 GiB of HBM")]]);
  expect(latencySeconds).toBeCloseTo(cycles / 300e6, 12);
});

test.skipIf(lacks("verilator", "c++"))("simulate writes the very file that multiply does", async () => {
  const { cycles, runs } = await json(`hw simulate ${PRODUCT} -o hw.ct --dp 8 --pes 1 --memory-mhz 271`, { env });
  await ok(`multiply ${PRODUCT} -o cpu.ct`);
  expect(read("hw.ct").equals(read("cpu.ct"))).toBe(true);
  expect(await decrypted("hw.ct")).toBe("7,10\n15,22\n");
  expect(Math.abs(runs[0].modelled.cycles / cycles - 1)).toBeLessThan(0.05);
});

test.skipIf(lacks("verilator", "c++")).for([
  { right: "W=W.csv", operand: "W.ct" },
  { right: "--plain W=W.csv", operand: "W.csv --plain-right" },
])("simulate does so with keys for an expression and column scales: $right", async ({ right, operand }) => {
  write("X.csv", "1,2000\n3,-4000\n");
  write("W.csv", "1,3000\n0.001,2\n");
  await ok(`keygen --for X@W X=X.csv ${right} --out job --force`);
  await ok("encrypt X.csv --as X --key job/public.key -o X.ct");
  if (operand === "W.ct") await ok("encrypt W.csv --as W --key job/public.key -o W.ct");
  await ok(`hw simulate X.ct ${operand} --key job/eval.key -o hw.ct --dp 8 --pes 1`, { env });
  await ok(`multiply X.ct ${operand} --key job/eval.key -o cpu.ct`);
  expect(read("hw.ct").equals(read("cpu.ct"))).toBe(true);
  const { data, errorBounds } = await json("decrypt hw.ct --key job/secret.key");
  const errors = [3, 7000, -1, 1000].map((exact, i) => Math.abs(data.flat()[i] - exact) / errorBounds.flat()[i]);
  expect(Math.max(...errors)).toBeLessThanOrEqual(1);
});

test("simulate says when Verilator is missing, and writes nothing", async () => {
  await refused(`hw simulate ${PRODUCT} -o none.ct --dp 8`, /verilator was not found. Install it/, {
    env: { PATH: "/nowhere" },
  });
  expect(exists("none.ct")).toBe(false);
});

test.for([
  ["hw emit -o bad --dp 24", /dp must be a power of two/, 1],
  ["hw emit -o bad --preset FAME-X", /FAME-S, FAME-M, FAME-L/, 2],
  ["hw emit -o A.csv --dp 8", /Cannot write A.csv/, 1],
  ["hw estimate --algorithm quick", /no algorithm "quick"/, 1],
  ["hw estimate --memory-stall 2", /stall rate/, 1],
  [`hw simulate ${PRODUCT} -o C.ct --preset FAME-L`, /built for N = 2\^16, and the keys have N = 2\^13/, 1],
])("%s", ([line, pattern, code]) => refused(line, pattern, { code }));

test("hw alone lists its commands", async () => {
  expect(await run("hw")).toMatchObject({ code: 2, stderr: expect.stringMatching(/emit.*simulate.*estimate/s) });
});
