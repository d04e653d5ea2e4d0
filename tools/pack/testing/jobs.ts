import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { cluster, until } from "../../../apps/cli/src/testing/cluster.ts";
import { ROOT } from "../manifest.ts";

const TOLERANCES = { math: 0, ckks: 1e-6, hemm: 1e-4, "fame-hw": 0 };

/** The whole of standard error, where wasm stands in. Its group is the command that builds the addon. */
export const NOTICE = /^(?:FAME|note): The native addon is missing.* slower wasm .*build it with: (node .*)\n$/;

/** Runs a library's main job, checks it, and returns the back end's name and standard error. */
export async function libraryJob(user, library, options) {
  copyFileSync(new URL("job.js", import.meta.url), user.path("job.js"));
  const { stdout, stderr } = await user.ok(`node job.js ${library}`, options);
  const { error, node, fastest } = JSON.parse(stdout);
  expect(node).toMatch(`v${options.node}.`);
  expect(Number(error)).toBeLessThanOrEqual(TOLERANCES[library]);
  return { backend: fastest.split(":")[0], stderr };
}

function readCsv(path) {
  const lines = readFileSync(path, "utf8").trim().split("\n");
  return lines.map((line) => line.split(",").map(Number));
}

/** Multiplies the 64 x 64 examples with the command, checks the result, and returns the same of `fame multiply`. */
export async function commandJob(user, options) {
  const [a, b] = ["A.csv", "B.csv"].map((name) => readCsv(join(ROOT, "examples/data", name)));
  // Quotes make the command load its CSV parser.
  user.write("A.csv", a.map((row) => `"${row.join('","')}"\n`).join(""));
  user.write("B.csv", b.join("\n"));
  await user.ok(
    `rm -rf keys *.ct C.csv
    fame keygen --out keys
    fame encrypt A.csv --key keys/public.key -o A.ct
    fame encrypt B.csv --key keys/public.key -o B.ct`,
    options,
  );
  const { stdout, stderr } = await user.ok("fame multiply A.ct B.ct --key keys/eval.key -o C.ct --json", options);
  await user.ok("fame decrypt C.ct --key keys/secret.key -o C.csv", options);
  const c = readCsv(user.path("C.csv"));
  const errors = a.flatMap((row, i) => b[0].map((_, j) => c[i][j] - row.reduce((sum, x, k) => sum + x * b[k][j], 0)));
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-3);
  return { backend: JSON.parse(stdout).backend.name, stderr };
}

/** After `commandJob`: the accelerator, built with the installed test bench, gives the processor's bytes. */
export async function simulateJob(user) {
  user.write("S.csv", "1,2\n3,4\n");
  // The configuration and the cache are those of the command's own test, so Verilator builds only once.
  await user.ok(
    `fame encrypt S.csv --key keys/public.key -o S.ct
    fame multiply S.ct S.ct --key keys/eval.key -o cpu.ct
    fame hw simulate S.ct S.ct --key keys/eval.key -o hw.ct --dp 8 --pes 1
    cmp cpu.ct hw.ct`,
    { env: { FAME_HW_CACHE: join(ROOT, "node_modules/.cache/fame-hw") } },
  );
}

/** After `commandJob`: a worker of this install, on a Redis of the test's own, gives the local product's bytes. */
export async function queueJob(user) {
  const { flags, worker, computed } = await cluster({ path: user.path, start: (line) => user.start(`fame ${line}`) });
  await worker();
  await user.ok(`fame multiply A.ct B.ct --key keys/eval.key -o queued.ct ${flags}\ncmp queued.ct C.ct`);
  await until(() => computed().length > 0);
}
