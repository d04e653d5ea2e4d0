import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, renameSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { launchChromium } from "../browser/chromium.ts";
import { lacks } from "../harness/test-tools.ts";
import { ROOT } from "./manifest.ts";
import { MAJORS } from "./testing/nodes.ts";
import { project } from "./testing/user.ts";

vi.setConfig({ testTimeout: 600_000, hookTimeout: 600_000 });

const HERE = fileURLToPath(new URL(".", import.meta.url));
/** Installed by this test and not with the repository, since they take 450 MB. */
const TOOLS = [
  "next@16.5.0",
  "react@19.3.1",
  "react-dom@19.3.1",
  "webpack@5.113.0",
  "jest@30.5.2",
  "jest-environment-jsdom@30.5.2",
];
const ON_WASM = { entries: "7.00 10.00 15.00 22.00", backend: "wasm" };
/** With no compiler, the tarball has no addon. */
const ON_FASTEST = lacks("c++") ? ON_WASM : { ...ON_WASM, backend: "native" };
const MATH = "node_modules/@fame/math";

const user = project("platforms", { env: { NEXT_TELEMETRY_DISABLED: "1" } });

beforeAll(async () => {
  execFileSync(process.execPath, ["--import", "tsx", "main.ts", user.path("tarballs")], { cwd: HERE });
  cpSync(`${HERE}testing/app`, user.path(), { recursive: true });
  const ours = ["math", "ckks", "hemm"].map((layer) => `./tarballs/fame-${layer}-*.tgz`);
  await user.ok(`npm install --prefer-offline --ignore-scripts --no-audit ${[...ours, ...TOOLS].join(" ")}`);
});

/** Runs a program that prints the result of `square`. */
async function squared(line, options) {
  const { stdout, stderr } = await user.ok(line, options);
  return { result: JSON.parse(stdout), stderr };
}

/** Runs `action` while a file or folder of the install is away. */
async function without(path, action) {
  renameSync(user.path(path), user.path("away"));
  try {
    return await action();
  } finally {
    renameSync(user.path("away"), user.path(path));
  }
}

describe("Next.js, with its default bundler and no config", () => {
  let server = null;
  let origin = "";

  beforeAll(async () => {
    const { stdout, stderr } = await user.ok("next build");
    expect(stdout + stderr).not.toMatch(/warning/i);
    server = user.start("next start --hostname 127.0.0.1 --port 0");
    await vi.waitFor(() => expect(server.stdout() + server.stderr()).toMatch(/Ready/), { timeout: 120_000 });
    [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(server.stdout());
  });

  afterAll(async () => {
    if (server?.child.kill("SIGKILL")) await once(server.child, "exit");
  });

  test("computes in a server route", async () => {
    const response = await fetch(`${origin}/square`);
    expect(response.status, server.stderr()).toBe(200);
    expect(await response.json()).toEqual(ON_FASTEST);
  });

  test.skipIf(lacks("chromium"))("computes in a client page", async ({ onTestFinished }) => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(origin);
    expect(JSON.parse(await page.textContent("output", { timeout: 120_000 }))).toEqual(ON_WASM);
  });
});

describe('webpack, with target "node"', () => {
  const BUNDLE_NOTICE = /^FAME: The native addon is missing.*A bundle cannot hold it.*\n$/;

  beforeAll(() => user.ok("node webpack.js"));

  test("uses the installed addon", async () => {
    expect((await squared("node dist/main.cjs")).result).toEqual(ON_FASTEST);
  });

  test("falls back to wasm where the package is not installed", async () => {
    expect(await without(MATH, () => squared("node dist/main.cjs"))).toEqual({
      result: ON_WASM,
      stderr: expect.stringMatching(BUNDLE_NOTICE),
    });
  });

  test("leaves the addon of another version alone", async ({ onTestFinished }) => {
    const manifest = readFileSync(user.path(MATH, "package.json"), "utf8");
    onTestFinished(() => user.write(`${MATH}/package.json`, manifest));
    user.write(`${MATH}/package.json`, JSON.stringify({ ...JSON.parse(manifest), version: "0.0.1" }));
    const { stderr } = await user.ok("node dist/main.cjs");
    expect(stderr).toMatch(BUNDLE_NOTICE);
  });
});

test("an esbuild bundle uses the installed addon", async () => {
  await user.ok(`'${ROOT}node_modules/.bin/esbuild' main.js --bundle --platform=node --format=esm --outdir=bundle`);
  expect((await squared("node bundle/main.js")).result).toEqual(ON_FASTEST);
});

describe("require", () => {
  beforeAll(() => {
    user.write("square.cjs", transformSync(readFileSync(user.path("square.js"), "utf8"), { format: "cjs" }).code);
  });

  test.for([
    { environment: "node", backend: "", expected: ON_FASTEST },
    { environment: "jsdom", backend: "", expected: ON_FASTEST },
    { environment: "jsdom", backend: "wasm", expected: ON_WASM },
  ])("works in Jest with no config: $environment, $expected.backend", async ({ environment, backend, expected }) => {
    user.write(
      "square.test.cjs",
      `test("square", async () => {
        expect(typeof document).toBe("${environment === "jsdom" ? "object" : "undefined"}");
        expect(await require("./square.cjs").square()).toEqual(${JSON.stringify(expected)});
      }, 120_000);`,
    );
    const line = `jest --env=${environment} --cacheDirectory=node_modules/.cache/jest square.test.cjs`;
    const { stderr } = await user.ok(line, { env: { FAME_BACKEND: backend } });
    expect(stderr).toMatch(/Tests: +1 passed/);
  });

  test.for(MAJORS)("gives the same module as import, on Node %i", async (node) => {
    const script = `import("@fame/hemm").then(({ multiply }) => console.log(multiply === require("@fame/hemm").multiply))`;
    expect((await user.ok(`node --eval '${script}'`, { node })).stdout).toBe("true\n");
  });
});

describe("with no WebAssembly", () => {
  const CAUSE = /has no WebAssembly\. Start Node without --jitless/;

  test("asking for wasm names the cause and the cure", async () => {
    const { stderr } = await user.run("node --jitless main.js", { env: { FAME_BACKEND: "wasm" } });
    expect(stderr).toMatch(CAUSE);
  });

  test("and no addon, the error gives a cure for each", async () => {
    const { stderr } = await user.run("node --jitless --no-addons main.js");
    expect(stderr).toMatch(/FameError: FAME has no back end to compute on\..*The native addon is missing/);
    expect(stderr).toMatch(CAUSE);
  });

  test("a browser's error points to its settings", async () => {
    const script = `import("@fame/hemm/standalone").then(({ generateKeys }) => generateKeys())`;
    const { stderr } = await user.run(`node --jitless --eval '${script}'`);
    expect(stderr).toMatch(
      /no back end to compute on\. This JavaScript engine has no WebAssembly\. Allow it for this site/,
    );
  });
});
