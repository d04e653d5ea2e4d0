import { appendFileSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { parseAnyFile } from "@fame/hemm/internal/matrix-files";
import { Command } from "commander";
import { expect, onTestFinished, test, vi } from "vitest";
import { addReadFlags } from "../flags/read-flags.ts";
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

test("one tensor is read from a .safetensors file that is far past the limit", async () => {
  const scratch = mkdtempSync(join(tmpdir(), "fame-"));
  onTestFinished(() => rmSync(scratch, { recursive: true }));
  const path = join(scratch, "model.safetensors");
  const header = JSON.stringify({
    embedding: { dtype: "F32", shape: [50_000, 25_000], data_offsets: [0, 5e9] },
    bias: { dtype: "F32", shape: [1, 2], data_offsets: [5e9, 5e9 + 8] },
  });
  writeFileSync(path, BigUint64Array.of(BigInt(header.length)));
  appendFileSync(path, header);
  // A hole, which takes no room on the disk.
  truncateSync(path, 8 + header.length + 5e9);
  appendFileSync(path, Float32Array.of(1.5, -2));
  expect(show(await readMatrix(path, { array: "bias" }))).toBe("1x2 1.5 -2");
  await expect(readMatrix(path, { array: "embedding" })).rejects.toThrow("50000 x 25000, and the limit");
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
