import { afterEach, expect, test, vi } from "vitest";
import { clearProgress, startProgress } from "./progress.ts";
import { boundText, bytesText } from "./text.ts";

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

function drawn(isTTY, milliseconds) {
  const written = [];
  const stderr = { isTTY, columns: 40, write: (text) => written.push(text) };
  vi.stubGlobal("process", { ...process, env: {}, stderr });
  vi.spyOn(performance, "now").mockReturnValue(milliseconds);
  startProgress("Multiplying matrices")(0.5);
  clearProgress();
  return written;
}

test("progress shows only for long work on a terminal, fits its width and is erased", () => {
  expect(drawn(true, 200)).toEqual([]);
  expect(drawn(false, 5000)).toEqual([]);
  expect(drawn(true, 5000)).toEqual(["\r\x1b[K[############------------]  50% Multipl", "\r\x1b[K"]);
});

test("a printed bound is rounded up", () => {
  expect([1.81e-5, 2e-5, 9.99e-5, 64, 1234, 3.01e20].map(boundText).join(" ")).toBe("1.9e-5 2e-5 1e-4 64 1300 3.1e+20");
});

test("sizes have three digits", () => {
  expect([0, 999, 8551, 999_999, 31_048_161].map(bytesText).join(", ")).toBe(
    "0 bytes, 999 bytes, 8.55 kB, 1 MB, 31 MB",
  );
});
