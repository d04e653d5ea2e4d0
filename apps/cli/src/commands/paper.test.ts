import { describe, expect, test } from "vitest";
import { product, SQUARE, sandbox, toCsv } from "../testing/sandbox.ts";

const { ok, json, refused, write, exists } = sandbox();
const OTHER = [
  [0, 1],
  [2, -1],
];

test("a baseline at the paper's Set-A runs from keygen to decrypt, with the opt-in at every step", async () => {
  const flags = "--algorithm hegmm --shape 2x2x2 --hlt plain --params paper-a";
  await refused(`keygen --out keys ${flags}`, /below 128-bit.*--allow-insecure/);
  expect(exists("keys")).toBe(false);
  const made = await ok(`keygen --out keys ${flags} --allow-insecure`);
  expect(made.stdout).toMatch(/Algorithm +hegmm, for 2x2x2 only, with the plain HLT.*NOT SECURE/s);
  expect(made.stderr).toMatch(/warning: .*below 128-bit/);

  write("A.csv", toCsv(SQUARE));
  write("B.csv", toCsv(OTHER));
  await Promise.all([
    refused("encrypt A.csv --side left -k keys/public.key -o A.ct", /public\.key.*below 128-bit.*--allow-insecure/),
    ok("encrypt A.csv --side left -k keys/public.key -o A.ct --allow-insecure"),
    ok("--allow-insecure encrypt B.csv --side right -k keys/public.key -o B.ct"),
  ]);
  const multiply = (operands) => `multiply ${operands} -k keys/eval.key -o C.ct --allow-insecure`;
  await expect(ok(multiply("B.ct A.ct"))).rejects.toThrow(/left operand was encrypted as a right operand.*--side left/);
  write("C.ct", "an old result");
  await ok(multiply("A.ct B.ct"));
  expect((await json(multiply("A.ct B.ct"))).warnings).toHaveLength(1);
  expect((await ok("inspect C.ct --allow-insecure")).stdout).toMatch(/Laid out as +a result/);
  expect((await ok("decrypt C.ct -k keys/secret.key --allow-insecure")).stdout).toBe(toCsv(product(SQUARE, OTHER)));
});

describe.concurrent("plan", () => {
  test("shows the cost model, and only warns of keys that fit no machine", async () => {
    const flags = "--algorithm general --hlt mo-hlt --shape 160x16x160 --params paper-c --allow-insecure";
    const { stdout, stderr } = await ok(`plan ${flags}`);
    expect(stdout).toMatch(
      /Rot +23,304 \(formula: 30,958\).*whole product +254 MiB, more than 43 MiB.*MO-HLT +28\.1 MiB\n/s,
    );
    expect(stderr).toMatch(/warning: .*TB of memory/);
    await refused(`keygen --out never ${flags}`, /TB of memory/);
  });

  test("takes an on-chip size for any algorithm", async () => {
    const [small, usual] = await Promise.all([json("plan --on-chip 0.5"), json("plan --cost")]);
    expect([small.cost.onChipBytes, usual.cost.onChipBytes]).toEqual([2 ** 19, 43 * 2 ** 20]);
    expect(small.cost.traffic.plain.total).toBeGreaterThan(usual.cost.traffic.plain.total);
  });

  test.for([
    ["plan --algorithm fast", /no algorithm "fast".*hegmm-en/],
    ["plan --params paper-d", /no parameter set "paper-d"/],
    ["keygen --out never --algorithm huang", /--shape MxLxN/],
    ["keygen --out never --algorithm e2dm-r --shape 8x2x8", /takes MxLxL/],
  ])("refuses %s", ([line, pattern]) => refused(line, pattern));
});
