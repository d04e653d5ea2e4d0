import { beforeAll, describe, expect, test } from "vitest";
import { SQUARE, sandbox } from "../testing/sandbox.ts";

const { ok, run, refused, encrypt, read, write, exists } = sandbox();
const KEY = "--key keys/eval.key";

function altered(from, to, change) {
  const bytes = read(from);
  write(to, change(bytes) ?? bytes);
}

beforeAll(async () => {
  await Promise.all([ok("keygen --out keys"), ok("keygen --out other")]);
  await Promise.all([encrypt("A", SQUARE), encrypt("wide", [[1, 2, 3]]), encrypt("foreign", SQUARE, "other")]);
  await ok(`multiply A.ct A.ct ${KEY} -o AA.ct`);
  await encrypt("row", [[1, 2]]);
  altered("A.ct", "short.ct", (bytes) => bytes.subarray(0, -1));
  altered("A.ct", "flipped.ct", (bytes) => void bytes.writeUInt8(bytes[99_999] ^ 1, 99_999));
  altered("A.ct", "newer.ct", (bytes) => void bytes.writeUInt32LE(99, 8));
  altered("keys/eval.key", "short.key", (bytes) => bytes.subarray(0, 1e6));
  write("secret.b64", read("keys/secret.key").toString("base64"));
  write("nan.csv", "1,2\n3,NaN\n");
  write("infinite.csv", "1,2\nInfinity,4\n");
});

describe.concurrent("never silently wrong", () => {
  // Where the key is absent.key, the refusal comes before any key is read.
  test.for([
    ["multiply A.ct wide.ct --key absent.key", /A\.ct is 2x2 and wide\.ct is 1x3/],
    ["add A.ct wide.ct", /A\.ct is 2x2 and wide\.ct is 1x3.*single row/],
    ["multiply A.ct foreign.ct --key absent.key", /Different keygens: A\.ct .* and foreign\.ct has/],
    ["multiply A.ct A.ct --key other/eval.key", /Different keygens: A\.ct .* and other\/eval\.key has/],
    // This key is cut short, so its header alone must show that it is another keygen's.
    ["multiply foreign.ct foreign.ct --key short.key", /Different keygens: foreign\.ct .* and short\.key has/],
    ["decrypt A.ct --key other/secret.key", /Different keygens: A\.ct .* and other\/secret\.key has/],
    ["multiply A.ct A.ct --key keys/secret.key", /keys\/secret\.key: .*evaluation key.*but it is a secret key/],
    ["decrypt A.ct --key secret.b64", /secret\.b64: This is a base64 copy of a FAME key.*base64 -d/],
    ["encrypt secret.b64 --key keys/public.key", /secret\.b64 is a base64 copy of a FAME key/],
    ["decrypt A.ct --key keys/public.key", /keys\/public\.key: .*secret key.*but it is a public key/],
    [`encrypt A.csv ${KEY}`, /keys\/eval\.key: .*public key.*but it is an evaluation key/],
    ["encrypt keys/secret.key --key keys/public.key", /keys\/secret\.key: .*FAME key or ciphertext/],
    ["multiply A.ct A.csv --key absent.key", /A\.csv: .*encrypt the data first.*--plain-right/],
    [`multiply short.ct A.ct ${KEY}`, /short\.ct: .*truncated/],
    ["multiply A.ct A.ct --key short.key", /short\.key: .*truncated/],
    [`multiply A.ct flipped.ct ${KEY}`, /flipped\.ct: .*checksum/],
    ["decrypt newer.ct --key keys/secret.key", /newer\.ct: .*version 99.*newer/],
    ["encrypt nan.csv --key keys/public.key", /nan\.csv, line 2, column 2/],
    ["encrypt infinite.csv --key keys/public.key", /infinite\.csv, line 2, column 1/],
    ["encrypt A.csv --bound 3 --key keys/public.key", /A\.csv: .*row 2, column 2.*--bound/],
    ["multiply AA.ct A.ct --key absent.key", /AA\.ct has 0 left.*--products 2/],
    ["add A.ct row.ct", /--key/],
    ["keygen --precision 100", /100 bits cannot be reached/],
  ])("%s", async ([line, pattern]) => {
    await refused(`${line} -o never`, pattern);
    expect(exists("never")).toBe(false);
  });
});

describe.concurrent("what does not fit", () => {
  test("in memory", () =>
    refused("plan --shape 1024x1024x1024", /would take about .* of memory/, {
      preload: "process.constrainedMemory = () => 4e8;",
    }));

  test.for(["plan", "keygen --out never"])("on the disk: %s", async (line) => {
    const preload = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
      fs.statfsSync = () => ({ blocks: 9000, bavail: 1000, bsize: 1000 }); syncBuiltinESMExports();`;
    await refused(line, /would take .* MB.* has 1 MB/, { preload });
    expect(exists("never")).toBe(false);
  });
});

test("with --json, a refusal is one object", async () => {
  const { code, stdout } = await run("encrypt nan.csv --key keys/public.key -o never --json");
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    ok: false,
    command: "encrypt",
    error: { code: "invalid-input", file: "nan.csv", line: 2, column: 2 },
  });
});

test("the name of a format that is not written is refused before any file is read", async () => {
  await refused("decrypt absent.ct --key absent.key -o x.mat", /writes no \.mat files\. Use \.csv/, { code: 2 });
  expect(exists("x.mat")).toBe(false);
});

test("a key pasted in place of its path is never quoted", async () => {
  const text = String(read("secret.b64"));
  for (const line of [`decrypt A.ct --key ${text}`, `decrypt A.ct --key=${text} --json`, text]) {
    const { code, stdout, stderr } = await run(line);
    expect(code).toBe(1);
    expect(stdout + stderr).toMatch(/is a base64 copy/);
    expect(stdout + stderr).not.toContain(text.slice(0, 8));
  }
});

test("encrypt and decrypt name the digits that a small column loses", async () => {
  write("people.csv", "age,income\n-10,-30000\n0,-10000\n10,40000\n");
  const encrypting = await ok("encrypt people.csv --key keys/public.key -o X.ct");
  expect(encrypting.stderr).toMatch(/warning: The entries of column 1 \("age"\) are over/);
  await ok(`transpose X.ct ${KEY} -o Xt.ct`);
  await ok(`multiply Xt.ct X.ct ${KEY} -o gram.ct`);
  const { warnings } = JSON.parse((await ok("decrypt gram.ct --key keys/secret.key --json")).stdout);
  expect(warnings).toEqual([expect.stringMatching(/No significant digit is left in diagonal entry 1/)]);
});
