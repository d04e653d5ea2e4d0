import { execFile } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { encrypt, generateKeys, multiply, serialize } from "@fame/hemm";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { HEARTBEAT } from "../../packages/math/src/backends/wasm/threads/control-block.ts";
import { lacks } from "../harness/test-tools.ts";
import { launchChromium } from "./chromium.ts";
import { largestDifference, product, randomMatrix } from "./testing/matrices.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PACKAGES = ["math", "ckks", "hemm"];
const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };
/** Chromium maps it to the test's own server, and does not count it as a secure context. */
const PLAIN_HOST = "plain.test";

const [a, b] = [randomMatrix(64, 64), randomMatrix(64, 64)];
const [x, y] = randomMatrix(2, 64).map((row) => row.map((value) => Math.round(1000 * value)));
const negacyclic = x.map((_, k) => x.reduce((sum, value, i) => sum + value * (i <= k ? y[k - i] : -y[64 + k - i]), 0));

describe.skipIf(lacks("chromium"))("in Chromium", () => {
  const folder = mkdtempSync(join(tmpdir(), "fame-test-"));
  const at = (...parts) => join(folder, ...parts);
  let [browser, headers, nodeProduct, errorBound] = [];
  const server = createServer(({ url }, response) => {
    const type = url.endsWith(".html") ? "text/html" : "text/javascript";
    const found = existsSync(at(url));
    response.writeHead(found ? 200 : 404, { ...headers, "Content-Type": type }).end(found ? readFileSync(at(url)) : "");
  });

  async function bundle() {
    for (const way of ["source", "standalone"]) cpSync(join(ROOT, "tools/browser/probe"), at(way), { recursive: true });
    mkdirSync(at("source/node_modules/@fame"), { recursive: true });
    for (const name of PACKAGES) {
      symlinkSync(join(ROOT, "packages", name), at("source/node_modules/@fame", name));
      cpSync(join(ROOT, "packages", name, "dist/standalone.js"), at("standalone", `${name}.js`));
    }
    const imports = PACKAGES.map((name) => `export * as ${name} from "./${name}.js";`);
    writeFileSync(at("standalone/libraries.js"), imports.join("\n"));

    for (const [way, minify] of Object.entries({ esbuild: false, minified: true })) {
      const entryPoints = [at("source/page.js"), at("source/worker.js")];
      const { warnings } = await build({ entryPoints, bundle: true, format: "esm", minify, outdir: at(way) });
      expect(warnings).toEqual([]);
      cpSync(at("source/index.html"), at(way, "index.html"));
    }
    const vite = [join(ROOT, "node_modules/vite/bin/vite.js"), "build", "--base", "./", "--outDir", "out"];
    const env = { ...process.env, NODE_ENV: "production" };
    const { stderr } = await promisify(execFile)(process.execPath, vite, { cwd: at("source"), env });
    expect(stderr).not.toMatch(/externalized|node:/);
    cpSync(at("source/out"), at("vite"), { recursive: true });
  }

  beforeAll(async () => {
    await bundle();
    const { secretKey, publicKey, evalKey } = await generateKeys();
    const [left, right] = [await encrypt(a, publicKey), await encrypt(b, publicKey)];
    mkdirSync(at("files"));
    const files = { "secret.key": secretKey, "eval.key": evalKey, "A.ct": left, "B.ct": right };
    for (const [name, item] of Object.entries(files)) writeFileSync(at("files", name), serialize(item));
    const result = await multiply(left, right, evalKey);
    [nodeProduct, errorBound] = [Buffer.from(serialize(result)).toString("base64"), result.errorBound];
    await once(server.listen(0, "127.0.0.1"), "listening");
    browser = await launchChromium("--no-proxy-server", `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`);
  });

  afterAll(async () => {
    await browser?.close();
    server.close();
    rmSync(folder, { recursive: true });
  });

  async function compute(way, place, sent, { host = "127.0.0.1", ...options } = {}) {
    headers = sent;
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    try {
      await page.goto(`http://${host}:${server.address().port}/${way}/index.html`);
      expect(errors).toEqual([]);
      const input = { a, b, x, y, heartbeat: HEARTBEAT, ...options };
      const results = await page.evaluate(([place, input]) => globalThis.probe[place](input), [place, input]);
      expect(errors).toEqual([]);
      return results;
    } finally {
      await page.close();
    }
  }

  function expectCorrect({ rings, squares, products, decrypted, own }) {
    expect(rings.length).toBeGreaterThanOrEqual(2);
    for (const ring of rings) expect(ring).toEqual(negacyclic.map((value) => value + 0));
    expect(
      largestDifference(
        squares,
        [...x.slice(1), x[0]].map((value) => (value / 1000) ** 2),
      ),
    ).toBeLessThan(1e-5);
    expect(products.map((bytes) => bytes === nodeProduct)).toEqual([true]);
    expect(errorBound).toBeLessThan(1e-4);
    for (const values of own ? [decrypted, own] : [decrypted]) {
      expect(largestDifference(values, product(a, b).flat())).toBeLessThan(errorBound);
    }
  }

  test.each([
    ["standalone", "page", false, false],
    ["standalone", "page", true, true],
    ["standalone", "worker", false, false],
    ["standalone", "worker", true, false],
    ["esbuild", "page", false, false],
    ["esbuild", "worker", true, false],
    ["minified", "page", false, false],
    ["minified", "worker", true, true],
    ["vite", "page", false, true],
    ["vite", "worker", true, false],
  ])("%s, in a %s, isolated: %s, gives Node's bits", async (way, place, isolated, makeKeys) => {
    const threaded = isolated && place === "worker";
    const results = await compute(way, place, isolated ? ISOLATION : {}, { makeKeys, awaitHelp: threaded });
    expectCorrect(results);
    expect(results).toMatchObject({ isolated, helped: threaded, threads: threaded ? 2 : 1 });
    expect(results.defaults).toMatchObject({ name: "wasm", threads: threaded ? Math.min(8, results.cores) : 1 });
  });

  test("the manual's page runs as it is written", async () => {
    const [, html, expected] = /```html\n(.*\/\/ ([\d. ]+)\n<\/script>)/s.exec(
      readFileSync(join(ROOT, "docs/browser.md"), "utf8"),
    );
    writeFileSync(at("manual.html"), html);
    cpSync(at("standalone/hemm.js"), at("standalone.js"));
    headers = {};
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/manual.html`);
    await expect.poll(() => page.innerText("body"), { timeout: 120_000 }).toBe(expected);
    await page.close();
  });

  test("plain http works, on one thread", async () => {
    const results = await compute("standalone", "worker", ISOLATION, { host: PLAIN_HOST });
    expectCorrect(results);
    expect(results).toMatchObject({ secure: false, isolated: false, threads: 1 });
  });

  test.each([
    ["; worker-src 'self' blob:", true],
    ["", false],
  ])("the policy default-src 'self' 'wasm-unsafe-eval'%s works, with helpers: %s", async (more, helped) => {
    const policy = { "Content-Security-Policy": `default-src 'self' 'wasm-unsafe-eval'${more}` };
    const results = await compute("standalone", "worker", { ...ISOLATION, ...policy }, { awaitHelp: helped });
    expectCorrect(results);
    expect(results.helped).toBe(helped);
  });

  test("a policy that forbids WebAssembly is named in the error", async () => {
    const policy = { "Content-Security-Policy": "default-src 'self'" };
    await expect(compute("standalone", "worker", policy)).rejects.toThrow(
      /Content Security Policy must have 'wasm-unsafe-eval'/,
    );
  });
});

test("the standalone module passes on the licences of what it includes", () => {
  const text = readFileSync(join(ROOT, "packages/hemm/dist/standalone.js"), "utf8");
  for (const name of ["@noble/ciphers", "@noble/hashes"]) {
    const licence = readFileSync(join(ROOT, "packages/math/node_modules", name, "LICENSE"), "utf8").trim();
    expect(text.includes(licence), name).toBe(true);
  }
});
