import { cpSync, mkdirSync, statSync, symlinkSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import * as ckks from "../../../../packages/ckks/src/index.ts";
import { filled, SQUARE, sandbox } from "../testing/sandbox.ts";

const { ok, run, json, refused, encrypt, read, write, list, path } = sandbox();
const NAMES = ["eval.key", "public.key", "secret.key"];
const FULL_DISK = { shell: 'ulimit -f 100; exec "$@"' };

/** The process gets the signal when half of its first write to a file is done. */
const signalled = (signal) => ({
  preload: `import { open } from "node:fs/promises";
    const handle = await open(process.execPath), prototype = Object.getPrototypeOf(handle);
    await handle.close();
    prototype.writeFile = async function (data) {
      await this.write(data.subarray(0, data.length >> 1));
      process.kill(process.pid, "${signal}");
      await new Promise(() => setInterval(() => {}, 1000));
    };`,
});

const copyOfKeys = (name) => cpSync(path("keys"), path(name), { recursive: true });
const holdsOldKeys = (folder) => NAMES.every((name) => read(`${folder}/${name}`).equals(read(`keys/${name}`)));
const visible = (folder) => list(folder).filter((name) => !name.startsWith("."));

beforeAll(async () => {
  await ok("keygen --out keys");
  await Promise.all([
    encrypt("A", SQUARE),
    encrypt(
      "big",
      filled(200, 200, (i, j) => Math.sin(i + j)),
    ),
  ]);
  write("backup.bin", read("keys/secret.key"));
  const { secretKey } = ckks.generateKeyPair(ckks.createParameters({ logN: 12, q: [40], p: [40] }));
  write("ckks.bin", ckks.serialize(secretKey));
  symlinkSync("keys/eval.key", path("link.ct"));
});

describe.concurrent("keygen", () => {
  test("makes three files, of which the secret one is private", () => {
    expect(list("keys")).toEqual(NAMES);
    expect(statSync(path("keys/secret.key")).mode & 0o777).toBe(0o600);
  });

  test("replaces no key without --force", async () => {
    write("partial/eval.key", "old");
    await refused("keygen --out partial", /partial\/eval\.key already exists.*--force/);
    expect([list("partial"), String(read("partial/eval.key"))]).toEqual([["eval.key"], "old"]);
  });

  test("replaces all three with --force", async () => {
    copyOfKeys("forced");
    write("forced/secret.key", "old");
    const { fingerprint } = await json("keygen --out forced --force");
    expect(list("forced")).toEqual(NAMES);
    for (const name of NAMES) expect(read(`forced/${name}`).includes(fingerprint)).toBe(true);
    expect(statSync(path("forced/secret.key")).mode & 0o777).toBe(0o600);
  });

  test("keeps the old set when the disk fills", async () => {
    copyOfKeys("full");
    await refused("keygen --out full --force", /Cannot write full\/eval\.key/, FULL_DISK);
    expect([list("full"), holdsOldKeys("full")]).toEqual([NAMES, true]);
  });

  test("puts the old set back when the last new key cannot take its name", async () => {
    copyOfKeys("undone");
    const preload = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
      for (const name of ["linkSync", "renameSync"]) {
        const real = fs[name];
        fs[name] = (from, to) => real(/keygen-.*\\/eval.key/.test(from) ? "absent" : from, to);
      }
      syncBuiltinESMExports();`;
    await refused("keygen --out undone --force", /Cannot write undone/, { preload });
    expect([list("undone"), holdsOldKeys("undone")]).toEqual([NAMES, true]);
  });

  test("keeps the old set when it is killed", async () => {
    copyOfKeys("killed");
    expect((await run("keygen --out killed --force", signalled("SIGKILL"))).signal).toBe("SIGKILL");
    expect([visible("killed"), holdsOldKeys("killed")]).toEqual([NAMES, true]);
  });

  test("leaves nothing after Ctrl-C", async () => {
    expect(await run("keygen --out stopped", signalled("SIGINT"))).toMatchObject({ code: 130, stderr: "" });
    expect(list("stopped")).toEqual([]);
  });
});

describe.concurrent("-o", () => {
  test.for([
    ["decrypt A.ct --key keys/secret.key -o keys/secret.key", /never overwrites a key/],
    ["scale A.ct 2 -o backup.bin", /never overwrites a key/],
    ["scale A.ct 2 -o ckks.bin", /never overwrites a key/],
    ["encrypt absent.csv -k keys/public.key -o B.ct", /Cannot read absent\.csv: no such/],
    ["scale A.ct 2 -o link.ct", /never overwrites a key/],
    ["encrypt A.csv --key keys/public.key -o ./A.csv", /overwrite the input \(A\.csv\)/],
    ["scale A.ct 2 -o A.ct", /overwrite the input \(A\.ct\)/],
    ["scale absent.ct 2 -o absent/B.ct", /Cannot write absent\/B\.ct: no such/],
    ["scale absent.ct 2 -o keys", /Cannot write keys: it is a folder/],
    ["scale absent.ct 2 -o B.ct", /Cannot read absent\.ct: no such/],
    ["scale keys 2 -o B.ct", /Cannot read keys: it is a folder/],
  ])("%s is refused", ([line, pattern]) => refused(line, pattern));

  test("does not replace the file on standard input", () =>
    refused("encrypt - --key keys/public.key -o A.csv", /overwrite the input/, { shell: '"$@" < A.csv' }));

  test("replaces an old result whole, or not at all", async () => {
    write("old/B.ct", read("A.ct"));
    await refused("scale A.ct 2 -o old/B.ct", /Cannot write old\/B\.ct/, FULL_DISK);
    expect([list("old"), read("old/B.ct").equals(read("A.ct"))]).toEqual([["B.ct"], true]);
    await ok("scale A.ct 2 -o old/B.ct");
    expect(read("old/B.ct").equals(read("A.ct"))).toBe(false);
  });

  test.for([
    ["SIGKILL", { signal: "SIGKILL" }, visible],
    ["SIGINT", { code: 130 }, list],
  ])("%s during a write leaves no partial file", async ([signal, ending, listing]) => {
    mkdirSync(path(signal));
    expect(await run(`scale A.ct 2 -o ${signal}/B.ct`, signalled(signal))).toMatchObject(ending);
    expect(listing(signal)).toEqual([]);
  });
});

describe.concurrent("standard output", () => {
  test("may close early", async () => {
    const shell = 'set -o pipefail; "$@" | head -c 1';
    expect(await run("decrypt big.ct --key keys/secret.key", { shell })).toMatchObject({ code: 0, stderr: "" });
  });

  test("reports a short write", () =>
    refused("inspect A.ct", /Cannot write standard output/, {
      shell: 'head -c 1000 A.ct > short.txt; ulimit -f 1; "$@" >> short.txt',
    }));
});
