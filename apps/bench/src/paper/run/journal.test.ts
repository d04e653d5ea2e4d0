import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withScratchFolder } from "../../scratch.ts";
import { Journal } from "./journal.ts";

const SHORT = { identity: "here", full: false, fresh: false };
const FULL = { ...SHORT, full: true };

test.each([
  ["an interrupted run resumes", FULL, false, FULL, "old"],
  ["a finished run is done again", SHORT, true, SHORT, "new"],
  ["a finished full run is done again", FULL, true, FULL, "new"],
  ["a full run carries on from a short one", SHORT, true, FULL, "old"],
  ["another machine starts again", SHORT, false, { ...SHORT, identity: "there" }, "new"],
  ["--fresh starts again", SHORT, false, { ...SHORT, fresh: true }, "new"],
])("%s", (_, first, finishes, second, expected) =>
  withScratchFolder(async (folder) => {
    const path = join(folder, "journal");
    const journal = new Journal(path, first);
    await journal.step("step", async () => "old");
    if (finishes) journal.finish();
    expect(await new Journal(path, second).step("step", async () => "new")).toBe(expected);
  }),
);

test("a failed step and a line cut short are done again, and spoil no later step", () =>
  withScratchFolder(async (folder) => {
    const path = join(folder, "journal");
    await expect(new Journal(path, SHORT).step("fails", () => Promise.reject(new Error("no")))).rejects.toThrow("no");
    appendFileSync(path, '{"key":"cut","val');
    const journal = new Journal(path, SHORT);
    expect(journal.resumed).toBe(0);
    await journal.step("cut", async () => 1);
    expect(await new Journal(path, SHORT).step("cut", async () => 2)).toBe(1);
  }));
