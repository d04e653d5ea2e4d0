import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { parseAnyFile } from "@fame/hemm/internal/matrix-files";
import { Command } from "commander";
import { expect, onTestFinished, test, vi } from "vitest";
import { addReadFlags } from "../options.ts";
import { readMatrix } from "./read-matrix.ts";

const show = ({ matrix: { rows, cols, data } }) => `${rows}x${cols} ${data.join(" ")}`;
const read = async (content, options = {}) => show(await parseAnyFile(Buffer.from(content), "input", options));

test("readMatrix reads files and standard input, and explains what it cannot open", async () => {
  const scratch = mkdtempSync(join(tmpdir(), "fame-"));
  const stdin = vi
    .spyOn(process, "stdin", "get")
    .mockReturnValue(Readable.from([Buffer.from("[[1,"), Buffer.from("2]]")]));
  onTestFinished(() => {
    stdin.mockRestore();
    rmSync(scratch, { recursive: true });
  });
  const path = join(scratch, "a.csv");
  expect(show(await readMatrix("-"))).toBe("1x2 1 2");
  await expect(readMatrix(path)).rejects.toMatchObject({
    code: "file-system",
    message: expect.stringContaining("no such file"),
  });
  await expect(readMatrix(scratch)).rejects.toThrow("folder");
  writeFileSync(path, "1,2");
  expect(show(await readMatrix(path))).toBe("1x2 1 2");
  truncateSync(path, 500_000_001);
  await expect(readMatrix(path)).rejects.toThrow("500 MB");
});

test("commander turns READ_FLAGS into ReadOptions, with no defaults", async () => {
  const options = (...args) => {
    const command = new Command().exitOverride().configureOutput({ outputError() {} });
    addReadFlags(command, "Reading:");
    return command.parse(args, { from: "user" }).opts();
  };
  expect(options()).toEqual({});
  expect(await read("9\n7,1,2", options("--skip-lines", "1", "--row-labels", "--no-header"))).toBe("1x2 1 2");
  expect(() => read("1", options("--skip-lines", "x"))).toThrow("whole number");
  expect(() => read("1", options("--format", "mat"))).toThrow("choices are csv");
});
