import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, describe, expect, test } from "vitest";
import { blocksOf, pages, ROOT, read } from "./testing/pages.ts";

const run = promisify(execFile);
const scratch = mkdtempSync(join(tmpdir(), "fame-test-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** An empty folder that looks like the checkout to a reader's code. */
function folder(name) {
  const path = join(scratch, name.replace(/\W+/g, "-"));
  mkdirSync(path);
  for (const link of ["node_modules", "examples"]) symlinkSync(join(ROOT, link), join(path, link));
  writeFileSync(join(path, "package.json"), '{ "type": "module" }');
  return path;
}

// A TypeScript block that starts with an import is a whole program.
const programs = pages()
  .filter((page) => page === "README.md" || page.startsWith("docs/"))
  .flatMap((page) => blocksOf(page, "ts").map((code, i) => ({ name: `${page} ${i + 1}`, code })))
  .filter(({ code }) => code.startsWith("import "))
  .map(({ name, code }) => {
    const cwd = folder(name);
    writeFileSync(join(cwd, "snippet.ts"), code);
    return { name, code, cwd };
  });

describe("the manual's programs", () => {
  test("include the README's", () => expect(programs.map(({ name }) => name)).toContain("README.md 1"));

  test.for(programs)("$name runs, and prints what it says", async ({ code, cwd }) => {
    const promised = [...code.matchAll(/\/\/ prints (.*)/g)].map(([, line]) => line);
    expect(promised, 'Give the snippet a "// prints" comment, with a line of its output').not.toEqual([]);
    const { stdout } = await run(process.execPath, ["--import", "tsx", "snippet.ts"], { cwd });
    expect(stdout.split("\n")).toEqual(expect.arrayContaining(promised));
  });

  test("pass strict type checks against the built packages", async () => {
    const flags = "--noEmit --strict --skipLibCheck --target es2023 --module nodenext --types node".split(" ");
    const files = programs.map(({ cwd }) => join(cwd, "snippet.ts"));
    const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, ...files];
    expect((await run(process.execPath, tsc, { cwd: ROOT }).catch((error) => error)).stdout).toBe("");
  });
});

describe("the README's commands", () => {
  const [first, ...others] = blocksOf("README.md", "sh");

  test("start with the two scripts, which exist", () => {
    const scripts = [...first.matchAll(/^npm (\w+)/gm), ...read("README.md").matchAll(/npm run ([\w:]+)/g)];
    expect(scripts.slice(0, 2).map(([, name]) => name)).toEqual(["start", "test"]);
    for (const [, name] of scripts) expect(JSON.parse(read("package.json")).scripts).toHaveProperty([name]);
  });

  test("multiply the example matrices", async () => {
    // vitest's own PATH has the command already, and a reader's does not.
    const env = { ...process.env, PATH: process.env.PATH.replace(/[^:]*node_modules\/\.bin:/g, "") };
    const { stdout } = await run("bash", ["-ec", others.join("")], { cwd: folder("commands"), env });
    const [a, b, c] = [read("examples/data/A.csv"), read("examples/data/B.csv"), stdout].map((text) =>
      text
        .trim()
        .split("\n")
        .slice(-64)
        .map((line) => line.split(",").map(Number)),
    );
    const errors = a.flatMap((row, i) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], -c[i][j])));
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(2e-5);
  });
});
