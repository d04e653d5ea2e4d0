import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { launchChromium } from "../../tools/browser/chromium.ts";
import { press, SERVE, serveExample, settled } from "../../tools/browser/example.ts";
import { largestDifference, product, randomMatrix } from "../../tools/browser/testing/matrices.ts";
import { lacks } from "../../tools/harness/test-tools.ts";

const FAME = fileURLToPath(new URL("../../apps/cli/bin/fame.js", import.meta.url));
const MATRIX_FILES = new URL("../../packages/hemm/src/matrix-files/fixtures/", import.meta.url);
const folder = mkdtempSync(join(tmpdir(), "fame-test-"));
const at = (name) => join(folder, name);
const run = promisify(execFile);
const fame = async (line) => (await run(process.execPath, [FAME, ...line.split(" ")], { cwd: folder })).stdout;
const numbersIn = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.split(/[,\t]/).map(Number));
const sameBytes = (a, b) => readFileSync(at(a)).equals(readFileSync(at(b)));
/** Several tiles, with thin edges. */
const [x, y] = [randomMatrix(70, 5), randomMatrix(5, 3)];

afterAll(() => rmSync(folder, { recursive: true }));

/** Runs in the page, and keeps each file that is sent to the computing worker. */
function watchServer() {
  globalThis.sentToServer = [];
  const collect = (value) => {
    if (value instanceof Blob) globalThis.sentToServer.push(value);
    else if (value && typeof value === "object") Object.values(value).forEach(collect);
  };
  globalThis.Worker = class extends Worker {
    constructor(url, options) {
      super(url, options);
      this.isServer = url === "server.js";
    }
    postMessage(message) {
      if (this.isServer) collect(message);
      super.postMessage(message);
    }
  };
}

describe.skipIf(lacks("chromium"))("the page", () => {
  let [browser, isolated, plain, page, faults] = [];

  beforeAll(async () => {
    writeFileSync(at("X.csv"), x.map((row) => `${row}\r\n`).join(""));
    writeFileSync(at("Y.csv"), y.map((row) => `${row}\n`).join(""));
    isolated = await serveExample();
    plain = await serveExample("--no-isolation");
    browser = await launchChromium();
    await fame("keygen --out cli");
    for (const name of "XY") await fame(`encrypt ${name}.csv --key cli/public.key -o ${name}.ct`);
    await fame("multiply X.ct Y.ct --key cli/eval.key -o Z.ct");
  });

  afterEach(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });

  afterAll(async () => {
    isolated?.stop();
    plain?.stop();
    await browser?.close();
  });

  async function visit({ url }, options) {
    [page, faults] = [await browser.newPage(options), []];
    page.context().on("request", (request) => {
      if (
        !request
          .url()
          .replace(/^blob:/, "")
          .startsWith(url)
      )
        faults.push(request.url());
    });
    page.on("pageerror", (error) => faults.push(error));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    await page.addInitScript(watchServer);
    await page.goto(url);
  }

  const button = (name) => page.getByRole("button", { name, exact: true });
  const text = (id) => page.locator(`[id="${id}"]`).textContent();
  const eventually = (id) => expect.poll(() => text(id), { timeout: 60_000 });
  const step = async (name) => expect(await press(page, name)).toBe("");
  const shown = async () => (await page.locator("#entries td").allTextContents()).map(Number);
  const type = (side, value) => page.getByRole("textbox", { name: `Matrix ${side}` }).fill(value);

  async function choose(side, option, value) {
    const form = page.locator(`#${side}-options`);
    if (!(await form.isVisible())) await page.getByText(`Options for reading ${side}`).click();
    const control = form.locator(`[name=${option}]`);
    await ((await control.evaluate(({ tagName }) => tagName)) === "SELECT"
      ? control.selectOption(value)
      : control.fill(value));
  }

  async function open(what, name) {
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(`Open ${what}`).click()]);
    await chooser.setFiles(typeof name === "string" ? at(name) : name);
    return settled(page);
  }

  async function save(name) {
    const [download] = await Promise.all([page.waitForEvent("download"), button(`Save ${name}`).click()]);
    expect(download.suggestedFilename()).toBe(name);
    await download.saveAs(at(name));
  }

  function kindsSentToServer() {
    return page.evaluate(async () => {
      const heads = await Promise.all(globalThis.sentToServer.map((blob) => blob.slice(0, 4096).text()));
      return [...new Set(heads.map((head) => /"kind":"([^"]+)"/.exec(head)?.[1]))].sort();
    });
  }

  test("opens with a sample that one click computes, and reads files as the command does", async () => {
    await visit(isolated);
    await step("Run all steps");
    const sample = async (side) =>
      numbersIn(await page.inputValue(`#${side}-text`))
        .slice(1)
        .map((row) => row.slice(1));
    expect(largestDifference(await shown(), product(await sample("A"), await sample("B")).flat())).toBeLessThan(1e-3);
    expect(await text("A-notes")).toBe("skipped the header (line 1)\nskipped the row labels (column 1)");
    expect([await text("encrypt-warning"), await text("warning")]).toEqual(["", ""]);

    await page.getByLabel("Make keys for").selectOption("general");
    await type("A", "1e-9,30000\n2e-9,10000");
    await type("B", "1,0\n0,1");
    await step("Run all steps");
    expect(await text("encrypt-warning")).toMatch(/^A: .*column 1/);
    expect(await text("warning")).toMatch(/No significant digit.*column 1/);

    await type("A", "0,1,2\n0.5,1.5,2.5\n3.5,4.5,5.5");
    await eventually("A-state").toMatch(/could be column numbers.*\{ header: true \}/);
    await choose("A", "header", "true");
    await eventually("A-state").toBe("2 × 3");

    await type("B", "[1; 0; 2]");
    for (const name of ["real-pandas.xlsx", "real-deflated.npz", "real-bfloat16.safetensors", "real-pandas.csv.gz"]) {
      await open("a file for matrix A", { name, mimeType: "", buffer: readFileSync(new URL(name, MATRIX_FILES)) });
      await eventually("A-state").toBe(`${name}: 2 × 3`);
    }
    await choose("A", "columns", "4,3,2");
    await step("Run all steps");
    expect(largestDifference(await shown(), [6, -92])).toBeLessThan(1e-2);
  });

  test("plans an expression, points at its mistakes, and exchanges its keys with the command", async () => {
    await visit(isolated);
    const enter = (name, value) => page.getByRole("textbox", { name, exact: true }).fill(value);
    const plannedSteps = () => page.locator("#plan-steps th").allTextContents();
    await expect.poll(plannedSteps, { timeout: 60_000 }).toEqual(["A", "B", "A @ B"]);

    await enter("Expression", "A @ meen(B) # <img src=x>");
    await eventually("mistake").toMatch(/column 5:.*Did you mean mean\?\n {2}A @ meen\(B\) # <img src=x>\n {6}\^{4}$/);
    expect(await press(page, "Run all steps")).toBe(await text("mistake"));
    expect([await page.locator("img").count(), await page.locator("#plan").isVisible()]).toEqual([0, false]);

    await type("A", "-10,-30000\n0,-10000\n10,40000");
    await type("B", "");
    await enter("Expression", "A.T@A");
    await enter("Tolerance", "tiny");
    await eventually("mistake").toMatch(/tolerance must be a positive number/);
    await enter("Tolerance", "1e-12");
    await eventually("mistake").toMatch(/tolerance of 1e-12 cannot be met/);
    await enter("Tolerance", "5000");
    await step("Run all steps");
    await expect.poll(plannedSteps, { timeout: 60_000 }).toEqual(["A", "A.T", "A.T@A"]);
    const [shape, , errorBound, level] = await page.locator("#plan-steps tr:last-child td").allTextContents();
    expect([shape, errorBound, level]).toEqual(["2 × 2", await text("bound"), "0"]);
    expect(await text("plan-key")).toBe(await text("eval.key-state"));
    const gram = [200, 7e5, 7e5, 26e8];
    expect((await shown()).map((entry, i) => entry / gram[i])).toEqual(gram.map(() => expect.closeTo(1, 4)));

    for (const name of ["secret.key", "eval.key", "A.ct", "C.ct", "C.csv"]) await save(name);
    await fame("compute A.T@A A=A.ct --key eval.key -o gram.ct");
    expect(sameBytes("gram.ct", "C.ct")).toBe(true);
    expect(await fame("decrypt gram.ct --key secret.key")).toBe(readFileSync(at("C.csv"), "utf8"));

    // Keys that were saved are not replaced unasked.
    const fingerprint = await text("fingerprint");
    await enter("Expression", "A @ A.T @ A");
    expect(await text("keys-warning")).toMatch(/make keys again/);
    expect(await press(page, "Run all steps")).toMatch(/Make keys for it/);
    expect(await text("fingerprint")).toBe(fingerprint);

    await step("Forget all");
    for (const name of ["eval.key", "secret.key"]) expect(await open(name, name)).toBe("");
    expect(await page.inputValue("#expression")).toBe("A.T@A");
    await type("A", "1,0\n2,1000\n3,0");
    await step("Run all steps");
    expect((await shown())[0]).toBeCloseTo(14, 2);
  });

  test("multiplies 64 x 64 matrices, and the command multiplies its files to the same bytes", async () => {
    await visit(isolated);
    await page.getByLabel("Make keys for").selectOption("general");
    await step("Fill with random 64 × 64");
    await step("Run all steps");
    const [a, b] = [numbersIn(await page.inputValue("#A-text")), numbersIn(await page.inputValue("#B-text"))];
    const exact = product(a, b).flat();
    const [error, bound, unit] = (await Promise.all(["error", "bound", "unit"].map(text))).map(Number);
    expect(exact).toHaveLength(64 * 64);
    expect(bound).toBeLessThan(1e-4);
    expect(error).toBeGreaterThan(0);
    expect(error).toBeLessThan(bound);
    expect(largestDifference(await shown(), exact)).toBeLessThan(1.05 * error + unit / 2);
    for (const name of ["keys", "encrypt", "compute", "decrypt"]) expect(await text(`${name}-time`)).toMatch(/\d m?s$/);
    expect(await page.evaluate("crossOriginIsolated")).toBe(true);
    expect(await text("backend")).toContain(
      `on ${Math.min(8, await page.evaluate("navigator.hardwareConcurrency"))} thread`,
    );
    expect(await kindsSentToServer()).toEqual(["ciphertext", "evaluation-key"]);

    for (const name of ["eval.key", "A.ct", "B.ct", "C.ct", "C.csv"]) await save(name);
    await fame("multiply A.ct B.ct --key eval.key -o AB.ct");
    expect(sameBytes("AB.ct", "C.ct")).toBe(true);

    // A product that the page has not computed.
    await fame("multiply B.ct A.ct --key eval.key -o BA.ct");
    expect(await open("C.ct", "BA.ct")).toBe("");
    expect(await shown()).toEqual([]);
    await step("Decrypt");
    expect(largestDifference(await shown(), product(b, a).flat())).toBeLessThan(bound + unit / 2);
    expect(await text("warning")).toMatch(/not the product of the A and B in step 1/);

    const questions = [];
    page.on("dialog", (dialog) => questions.push(dialog.message()) && dialog.dismiss());
    await step("Forget all");
    expect(questions).toEqual([expect.stringMatching(/secret key is not saved/)]);
    for (const name of ["secret.key", "public.key"]) await save(name);
    expect(await fame("decrypt AB.ct --key secret.key")).toBe(readFileSync(at("C.csv"), "utf8"));
    await fame("encrypt Y.csv --key public.key -o mine.ct");
    expect(await open("C.ct", "mine.ct")).toBe("");
    await step("Decrypt");
    expect(largestDifference(await shown(), y.flat())).toBeLessThan(1e-6);
    expect(await text("error")).toBe("Unknown");

    for (const [slot, name] of [
      ["A.ct", "X.ct"],
      ["secret.key", "cli/secret.key"],
      ["eval.key", "cli/eval.key"],
    ]) {
      expect(await open(slot, name)).toMatch(/from another keygen.*Forget all/);
    }
    await step("Compute");
    await step("Forget all");
    expect(questions).toHaveLength(1);
    expect(await press(page, "Compute")).toMatch(/no eval.key/);
  });

  test("with no isolation and a phone's width, it multiplies and decrypts the command's files", async () => {
    await visit(plain, { viewport: { width: 320, height: 640 } });
    for (const [slot, name] of [
      ["eval.key", "cli/eval.key"],
      ["A.ct", "X.ct"],
      ["B.ct", "Y.ct"],
    ]) {
      expect(await open(slot, name)).toBe("");
    }
    await step("Compute");
    await save("C.ct");
    expect(sameBytes("Z.ct", "C.ct")).toBe(true);
    expect(await text("backend")).toMatch(/1 thread, as this page is not cross-origin isolated/);
    expect(await press(page, "Decrypt")).toMatch(/no secret.key/);

    expect(await open("secret.key", "cli/secret.key")).toBe("");
    await step("Decrypt");
    await save("C.csv");
    const saved = readFileSync(at("C.csv"), "utf8");
    expect(saved).toBe(await fame("decrypt Z.ct --key cli/secret.key"));
    expect(largestDifference(numbersIn(saved).flat(), product(x, y).flat())).toBeLessThan(1e-4);
    expect(await text("caption")).toBe("C, 70 × 3: the first 64 × 3");
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(320);

    expect(await open("public.key", "cli/public.key")).toBe("");
    await open("a file for matrix A", "Y.csv");
    await eventually("A-state").toBe("Y.csv: 5 × 3");
    await step("Encrypt");
    await save("A.ct");
    const decrypted = numbersIn(await fame("decrypt A.ct --key cli/secret.key"));
    expect(largestDifference(decrypted.flat(), y.flat())).toBeLessThan(1e-6);
    expect(await press(page, "Compute")).toMatch(/shapes do not match/);
  });

  test("bad input is named, stays text, and changes nothing", async () => {
    await visit(isolated);
    await type("A", "");
    expect(await press(page, "Run all steps")).toMatch(/Matrix A: Paste it/);
    await type("B", "1\t2\t3");
    for (const [value, message] of [
      ["1,2\n3", /Matrix A, line 2, column 2: this row has 1 cell/],
      ["1,234\t2\n3\t4", /\{ decimal: "comma" \}/],
      ["1\t<img src=x>", /"<img src=x>" is not a number/],
      ["1\t2", /shapes do not match.*1x2.*1x3/],
    ]) {
      await type("A", value);
      expect(await press(page, "Run all steps")).toMatch(message);
    }
    await open("a file for matrix A", "X.ct");
    await eventually("A-state").toMatch(/X.ct: this is a FAME key or ciphertext/);

    const good = readFileSync(at("X.ct"));
    const file = (name, buffer) => ({ name, buffer, mimeType: "application/octet-stream" });
    const flipped = (bytes, index) => Buffer.from(bytes).fill(bytes[index] ^ 1, index, index + 1);
    for (const [slot, offered, message] of [
      ["eval.key", "cli/secret.key", /must be an evaluation key.*is a secret key/],
      ["A.ct", "cli/secret.key", /is a secret key/],
      ["eval.key", file("cut.key", readFileSync(at("cli/secret.key")).subarray(0, 100)), /truncated/],
      ["secret.key", "cli/public.key", /must be a secret key/],
      ["A.ct", "X.csv", /not a FAME key or ciphertext/],
      ["A.ct", file("empty.ct", Buffer.alloc(0)), /truncated|empty/],
      ["A.ct", file("cut.ct", good.subarray(0, -9)), /truncated/],
      ["C.ct", file("<img src=x>.ct", flipped(good, 99_999)), /^<img src=x>.ct was not opened.*damaged/],
      ["eval.key", file("eval.key", flipped(readFileSync(at("cli/eval.key")).subarray(0, 5e6), 99_999)), /damaged/],
    ]) {
      expect(await open(slot, offered)).toMatch(message);
      expect(await text(`${slot}-state`)).toBe("None yet");
      expect(await page.locator("img").count()).toBe(0);
    }
    expect(await kindsSentToServer()).toEqual(["evaluation-key"]);
  });

  test("a change of input removes the result, and stops work on the old input", async () => {
    await visit(isolated);
    for (const slot of ["secret.key", "eval.key"]) expect(await open(slot, `cli/${slot}`)).toBe("");
    await type("A", "1,500\t2\n3\t4");
    await type("B", "2\n-1");
    await choose("A", "decimal", "comma");
    await button("Run all steps").focus();
    await page.keyboard.press("Enter");
    expect(await settled(page)).toBe("");
    expect(largestDifference(await shown(), [1, 2])).toBeLessThan(1e-4);
    expect(await page.evaluate("document.activeElement.id")).toBe("all");

    await type("B", "2\n1");
    expect(await page.locator("#result").isVisible()).toBe(false);
    expect(await Promise.all(["B.ct-state", "C.ct-state", "compute-time"].map(text))).toEqual([
      "None yet",
      "None yet",
      "",
    ]);
    await step("Run all steps");
    expect(largestDifference(await shown(), [5, 10])).toBeLessThan(1e-4);

    // The page acts on each of these while the worker is part of the way through a product.
    await choose("A", "decimal", "point");
    for (const side of "AB") await type(side, randomMatrix(65, 65).join("\n"));
    await step("Encrypt");
    for (const [id, event] of [
      ["stop", "click"],
      ["B-text", "input"],
    ]) {
      await page.evaluate(
        ([id, event]) => {
          const bar = document.getElementById("progress");
          const observer = new MutationObserver(() => {
            if (!(bar.value > 0 && bar.value < 1)) return;
            observer.disconnect();
            document.getElementById(id).dispatchEvent(new Event(event));
          });
          observer.observe(bar, { attributes: true });
        },
        [id, event],
      );
      await step("Compute");
      expect([await text("status"), await text("C.ct-state")]).toEqual(["Stopped.", "None yet"]);
    }
  });

  test("the server gives only the page's files, and explains a bad flag or a busy port", async () => {
    await visit(plain);
    for (const path of ["serve.ts", "..%2f..%2fpackage.json"]) expect((await fetch(plain.url + path)).status).toBe(404);
    const serve = (...flags) =>
      run(process.execPath, ["--import", "tsx", SERVE, ...flags]).catch(({ stderr }) => stderr);
    expect(await serve("--port", "many")).toMatch(/^--port takes a number.*\nUsage: .*\n$/);
    expect(await serve("--port", new URL(plain.url).port)).toMatch(/^Cannot serve the page.*--port\.\n$/);
  });
});
