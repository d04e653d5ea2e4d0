import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launchChromium } from "../../../../../tools/browser/chromium.ts";
import { lacks } from "../../../../../tools/harness/test-tools.ts";
import { builtEntry } from "../../paths.ts";
import { measured } from "../../peers/testing/results.ts";
import { provenanceOf } from "../../provenance.ts";
import { runProgram } from "../../subprocess.ts";

const paper = (...flags) => runProgram([process.execPath, builtEntry("main"), "paper", ...flags]);

describe("a run on one small shape", () => {
  const folder = mkdtempSync(join(tmpdir(), "fame-test-"));
  const read = (name) => readFileSync(join(folder, name), "utf8");
  let output = "";
  beforeAll(async () => {
    const results = [measured("peer", 64, 900), measured("native-1", 64, 30, { backend: "native:ifma" })];
    writeFileSync(join(folder, "peers.json"), JSON.stringify({ ...(await provenanceOf("peers")), results }));
    output = await paper(
      "--only",
      "4-4-2",
      "--repeat",
      "0.001",
      "--peers",
      join(folder, "peers.json"),
      "--out",
      folder,
    );
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test("measures and checks every algorithm, and its kernels bear out the counts in the programs", () => {
    const { benchmarks, hardware, command } = JSON.parse(read("results.json"));
    const [{ cells, fame }] = benchmarks;
    expect(cells).toHaveLength(17);
    for (const { source, maxError, errorBound, counted, operations, algorithm, hlt } of cells) {
      expect(source).toBe("measured");
      expect(maxError).toBeLessThan(errorBound);
      const { add, ...others } = operations;
      expect(counted).toMatchObject(algorithm === "general" && hlt === "plain" ? operations : others);
    }
    expect([fame.cycles > 0, hardware.cores > 0]).toEqual([true, true]);
    expect(command).toContain("npm run bench -- --only 4-4-2");
  });

  test("prints the tables, and writes them as CSV", () => {
    expect(output).toMatch(/## CPU latency with the plain HLT.*\| 4-4-2 \| +[\d.]+ meas \|.*on average: not run/s);
    expect(read("cells.csv").trim().split("\n")).toHaveLength(1 + 17 + 1);
    expect(read("parameters.csv")).toContain("\nC,2^16,31,12,3,3,1693,1693,2341,1747,128\n");
  });

  test("--from makes the same report again from the results alone", async () => {
    await paper("--from", join(folder, "results.json"), "--out", join(folder, "again"));
    for (const name of ["report.html", "cells.csv"]) expect(read(`again/${name}`)).toBe(read(name));
  });

  test.skipIf(lacks("chromium"))("its report shows three charts in Chromium, and fetches nothing", async () => {
    const browser = await launchChromium();
    try {
      const page = await browser.newPage({ viewport: { width: 1100, height: 900 }, offline: true });
      const [url, events] = [pathToFileURL(join(folder, "report.html")).href, []];
      page.on("request", (request) => events.push(request.url())).on("pageerror", (error) => events.push(error));
      await page.goto(url);
      expect(events).toEqual([url]);
      const barsIn = (id) =>
        page
          .locator(`#${id} .mark-rect path`)
          .evaluateAll(
            (bars) =>
              bars.map((bar) => bar.getBoundingClientRect()).filter((box) => box.width > 1 && box.height > 1).length,
          );
      expect(await Promise.all(["latency", "on-chip", "peers"].map(barsIn))).toEqual([8, 12, 2]);
      expect(await page.locator("#latency-plain td small.measured").count()).toBe(6);
      expect(await page.locator("body").innerText()).not.toMatch(/NaN|undefined|Infinity/);
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(1100);
    } finally {
      await browser.close();
    }
  });
});

test.each([
  ["--only 4-4", "such as 64-64-16"],
  ["--only 4-4-161", "above 160"],
  ["--budget 5", "needs --full"],
  ["--from package.json", "not the results.json"],
  ["--from x --full", "cannot be used with"],
  ["--peers absent.json", "not a record of the peers"],
])("refuses %s", (flags, message) => expect(paper(...flags.split(" "))).rejects.toThrow(message));
