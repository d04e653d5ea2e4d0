import { afterEach, expect, test, vi } from "vitest";
import { withScratchFolder } from "../scratch.ts";
import { trialsFor } from "./contenders.ts";
import { checkProduct, runTrials } from "./measure.ts";

afterEach(() => vi.unstubAllEnvs());

test("a product outside its bound is refused", () => {
  expect(() => checkProduct({ maxError: 1e-5 })).not.toThrow();
  for (const report of [{ maxError: 0.5 }, { maxError: null }, { maxError: 1e-5, errorBound: 1e-6 }])
    expect(() => checkProduct(report)).toThrow("The product is wrong");
});

test("a peer that cannot be installed, or that crashes, is reported and the run goes on", async () => {
  vi.stubEnv("PATH", "");
  const [lattigo] = trialsFor(["lattigo"], [64]);
  const launch = () => ({ argv: [process.execPath, "--eval", "console.error('No memory'); process.exit(1)"] });
  const crashing = { ...lattigo, contender: { ...lattigo.contender, needs: [], launch } };
  expect(await withScratchFolder((tools) => runTrials([lattigo, crashing], tools, () => {}))).toMatchObject([
    { status: "unavailable", reason: "Cannot install lattigo: go was not found." },
    { status: "failed", reason: "No memory" },
  ]);
});
