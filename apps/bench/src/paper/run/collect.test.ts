import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withScratchFolder } from "../../scratch.ts";
import { BENCHMARKS, trialsOf } from "../benchmarks.ts";
import { judgeClaims } from "../results/claims.ts";
import { findCell } from "../results/results.ts";
import { collectFindings } from "./collect.ts";
import { Journal } from "./journal.ts";

/** Every product is modelled at 10 s, so a trial with two HLTs is expected to take 30. General needs 20 GB. */
function fakeWorkers(failing) {
  const ran = [];
  const tasks = {
    analysis: (benchmark) =>
      trialsOf(benchmark).map(({ algorithm, hlts }) =>
        algorithm === "packed"
          ? { refusal: "too few slots" }
          : {
              cost: { keys: { count: 1 }, operations: {} },
              masks: 0,
              peakMemoryBytes: algorithm === "general" ? 20e9 : 1e9,
              operationCounts: hlts.map(() => [{ rotate: 5 }]),
            },
      ),
    accelerator: ({ type }) => ({ seconds: type === "I" || type === "IV" ? 0.01 : 1 }),
    design: () => ({}),
    units: () => ({ byDepth: [{ rotate: 2 }], key: 0, mask: 0 }),
    products({ id, hlts }) {
      ran.push(id);
      if (id === failing) throw new Error("The product is wrong");
      return { timings: hlts.map(() => ({ seconds: 8 })) };
    },
  };
  return { ran, runTask: async (name, input) => tasks[name](input) };
}

/** `earlier` are the trials that an interrupted run finished, with their seconds. */
function run(limits, { earlier = {}, failing } = {}) {
  return withScratchFolder(async (folder) => {
    const path = join(folder, "journal");
    const done = Object.entries(earlier).map(([key, seconds]) => ({ key, seconds, value: { timings: [{}, {}] } }));
    writeFileSync(path, [{ key: "identity", value: "", seconds: 0 }, ...done].map((x) => JSON.stringify(x)).join("\n"));
    const journal = new Journal(path, { identity: "", full: limits.full, fresh: false });
    const { ran, runTask } = fakeWorkers(failing);
    const session = { limits: { memoryBytes: 16e9, budgetSeconds: 0, ...limits }, journal, runTask, progress() {} };
    const findings = await collectFindings(BENCHMARKS, session);
    return { ...findings, ran, at: (name) => findings.benchmarks.find((result) => result.name === name) };
  });
}

test("a short run measures Set-A and our default, and models the rest", async () => {
  const { at } = await run({ full: false }, { failing: "64-64-64 huang mo-hlt plain" });
  expect(findCell(at("64-64-16"), "hegmm", "plain")).toMatchObject({
    source: "measured",
    seconds: 8,
    modelledSeconds: 10,
  });
  expect(findCell(at("64-64-16"), "general", "plain")).toMatchObject({
    source: "modelled",
    reason: "needs 20 GB of memory",
  });
  expect(findCell(at("64-64-16"), "packed")).toMatchObject({ source: "not applicable" });
  expect(findCell(at("160-16-160"), "hegmm", "plain")).toMatchObject({
    source: "modelled",
    seconds: 10,
    reason: "needs --full",
  });
  expect(findCell(at("160-16-160"), "tile", undefined, true).source).toBe("measured");
  const failed = findCell(at("64-64-64"), "huang", "plain");
  expect([failed.source, failed.seconds]).toEqual(["failed", undefined]);
});

test("a resumed full run repeats nothing, and counts the time already used against its budget", async () => {
  const id = "128-128-16 hegmm mo-hlt plain";
  const { ran, at, spentSeconds } = await run({ full: true, budgetSeconds: 100 }, { earlier: { [id]: 75 } });
  expect(ran).not.toContain(id);
  expect(spentSeconds).toBeGreaterThanOrEqual(75);
  expect(findCell(at("128-128-16"), "hegmm", "plain").source).toBe("measured");
  expect(findCell(at("128-128-16"), "huang", "plain").reason).toMatch(/about 30 s.*budget/);
  // Trials of 20 s still fit, and Set-C has had no time yet.
  expect(ran.find((each) => each.startsWith("1") && !/^16-64|secure/.test(each))).toMatch(/160/);
});

test("the claims are judged from the cells", async () => {
  const { benchmarks } = await run({ full: false });
  const claims = judgeClaims(benchmarks);
  expect(claims.map(({ verdict }) => verdict)).toEqual(["not run", "holds", "holds", "does not hold", "does not hold"]);
  // (2 * 800 + 2 * 8 + 4 * 1000 + 4 * 10) / 12.
  expect(claims[2].found).toMatch(/^471x over the best baseline/);
  expect(judgeClaims(benchmarks.slice(0, 4))[2].verdict).toBe("not run");
});
