import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builtEntry } from "../paths.ts";
import { withScratchFolder } from "../scratch.ts";
import { run } from "../subprocess.ts";

const peers = (flags, ...rest) => run([process.execPath, builtEntry("main"), "peers", ...flags.split(" "), ...rest]);

test("a short run of FAME alone prints its tables and writes its record", () =>
  withScratchFolder(async (folder) => {
    const file = join(folder, "run.json");
    const text = await peers("--only native-1,cli-1 --sizes 64 --warm-ups 1 --runs 2 --json", file);
    expect(text).toContain("### Products (measured)");
    const { results, hardware, command } = JSON.parse(await readFile(file, "utf8"));
    expect(results.map(({ contender }) => contender)).toEqual(["native-1", "cli-1"]);
    for (const result of results) {
      expect(result).toMatchObject({ status: "measured", threads: 1, ringDegree: 8192, timeMs: { count: 2 } });
      expect(result.maxError).toBeLessThan(result.errorBound);
      expect(result.peakRssBytes).toBeGreaterThan(result.keyBytes);
    }
    expect(hardware.cores).toBeGreaterThan(0);
    expect(command).toContain("bench:peers -- --only native-1,cli-1");
  }));

test.each([
  ["--only seal", "Choose from peers, fame"],
  ["--sizes 100", "Choose from 64, 128"],
  ["--runs 0", "1 or more"],
  ["--only lattigo --sizes 256", "None of those contenders"],
])("refuses %s", (flags, message) => expect(peers(flags)).rejects.toThrow(message));
