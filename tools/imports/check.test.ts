import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

const TSX = fileURLToPath(new URL("../../node_modules/.bin/tsx", import.meta.url));
const CHECK = fileURLToPath(new URL("check.ts", import.meta.url));

/** No two files here import each other, and the additions below keep it so: only folders come to do that. */
const ONE_WAY = {
  "math/src/index.ts": 'import "./errors.ts"; import "./ring/ntt.ts";',
  "math/src/internal.ts": 'import "./ring/ntt.ts";',
  "math/src/errors.ts": "export type Code = string;",
  "math/src/ring/ntt.ts": 'import "../errors.ts"; import "../primes/search/sieve.ts";',
  "math/src/ring/tables/roots.ts": "export type Root = bigint;",
  "math/src/primes/search/sieve.ts": "",
  "math/src/primes/search/sieve.test.ts": 'import "../../ring/ntt.ts";',
  "ckks/src/index.ts": 'import "../../math/src/index.ts"; import "./keys.ts";',
  "ckks/src/keys.ts": "",
};

function check(additions) {
  const root = mkdtempSync(join(tmpdir(), "fame-test-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, text] of Object.entries({ ...ONE_WAY, ...additions })) {
    const path = join(root, "packages", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return spawnSync(TSX, [CHECK], { cwd: root, encoding: "utf8" });
}

test("imports that go one way pass, with entry files above the folders and tests left out", () => {
  expect(check({})).toMatchObject({ status: 0, stdout: "All 6 imports go one way.\n" });
});

test.for([
  [
    "a cycle between a folder and its parent's files",
    { "math/src/errors.ts": 'import "./ring/tables/roots.ts";' },
    ["packages/math/src/*.ts imports packages/math/src/ring/,"],
  ],
  [
    "a cycle between siblings, through a type and their subfolders",
    { "math/src/primes/test.ts": 'import type { Root } from "../ring/tables/roots.ts";' },
    ["packages/math/src/primes/ imports packages/math/src/ring/,"],
  ],
  [
    "a package that imports one above it, by name or by path",
    { "math/src/errors.ts": 'import "@fame/hemm/internal"; import "../../ckks/src/keys.ts";' },
    ["above its own: @fame/hemm/internal", "above its own: packages/ckks/src/keys.ts"],
  ],
])("%s fails", ([, additions, messages]) => {
  const { status, stderr } = check(additions);
  expect(status).toBe(1);
  for (const message of messages) expect(stderr).toContain(message);
});
