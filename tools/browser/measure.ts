/** Prints the example page's times for a square product, 64 x 64 unless a side is given, with and without cross-origin isolation. */
import { cpus } from "node:os";
import { launchChromium } from "./chromium.ts";
import { press, serveExample } from "./example.ts";

const WARM_UPS = 5;
const RUNS = 15;
const SIDE = Number(process.argv[2] ?? 64);

const randomRow = (): string => Array.from({ length: SIDE }, () => (2 * Math.random() - 1).toFixed(3)).join(",");
const randomCsv = (): Buffer => Buffer.from(Array.from({ length: SIDE }, randomRow).join("\n"));

const browser = await launchChromium();
console.log(`Measured in Chromium ${browser.version()} on ${cpus()[0].model}. Warm is the median of ${RUNS} runs.`);
for (const flags of [["--no-isolation"], []]) {
  const { url, stop } = await serveExample(...flags);
  const page = await browser.newPage();
  const step = async (name: string): Promise<void> => {
    const problem = await press(page, name);
    if (problem) throw new Error(problem);
  };
  const milliseconds = async (name: string): Promise<number> => {
    const [amount, unit] = (await page.innerText(`#${name}-time`)).split(" ");
    return Math.round(Number(amount) * (unit === "s" ? 1000 : 1));
  };
  try {
    await page.goto(url);
    await page.selectOption("#purpose", "general");
    for (const side of ["A", "B"]) {
      const file = { name: `${side}.csv`, mimeType: "text/csv", buffer: randomCsv() };
      await page.setInputFiles(`#${side}-open + input`, file);
    }
    await step("Run all steps");
    const [keys, encrypt, cold, decrypt] = await Promise.all(
      ["keys", "encrypt", "compute", "decrypt"].map(milliseconds),
    );
    const error = await page.innerText("#error");
    const times: number[] = [];
    while (times.length < WARM_UPS + RUNS) {
      await step("Compute");
      times.push(await milliseconds("compute"));
    }
    const warm = times.slice(WARM_UPS).sort((a, b) => a - b)[RUNS >> 1];
    console.log(`${SIDE} x ${SIDE}, with a largest error of ${error}. ${await page.innerText("#backend")}`);
    console.log(
      `  keys ${keys} ms, encrypt both ${encrypt} ms, first product ${cold} ms, warm product ${warm} ms, decrypt ${decrypt} ms`,
    );
  } finally {
    await page.close();
    stop();
  }
}
await browser.close();
