import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

test("the demo runs the commands, reports its error and leaves nothing behind", () => {
  const TMPDIR = mkdtempSync(join(tmpdir(), "fame-test-"));
  onTestFinished(() => rmSync(TMPDIR, { recursive: true }));
  const output = execFileSync(process.execPath, ["--import", "tsx", "demo.ts"], {
    cwd: fileURLToPath(new URL(".", import.meta.url)),
    env: { ...process.env, TMPDIR },
    encoding: "utf8",
  });
  expect(output.match(/(?<=^\$ fame )\w+/gm)).toEqual(["keygen", "encrypt", "encrypt", "compute", "decrypt"]);
  expect(output).toMatch(/Back end +(native|wasm)/);
  expect(Number(/raw +(\S+)/.exec(output)[1])).toBeLessThan(2e-5);
  expect(readdirSync(TMPDIR).filter((name) => name.startsWith("fame-"))).toEqual([]);
});
