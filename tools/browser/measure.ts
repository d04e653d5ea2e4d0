/** Prints the example page's times for a 64 x 64 product, with and without cross-origin isolation. */
import { cpus } from "node:os";
import { launchChromium } from "./chromium.ts";
import { press, serveExample } from "./example.ts";

const WARM_UPS = 5;
const RUNS = 15;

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
    await step("Fill with random 64 × 64");
    await step("Run all steps");
    const [keys, encrypt, cold, decrypt] = await Promise.all(
      ["keys", "encrypt", "multiply", "decrypt"].map(milliseconds),
    );
    const times: number[] = [];
    while (times.length < WARM_UPS + RUNS) {
      await step("Multiply");
      times.push(await milliseconds("multiply"));
    }
    const warm = times.slice(WARM_UPS).sort((a, b) => a - b)[RUNS >> 1];
    console.log(await page.innerText("#backend"));
    console.log(
      `  keys ${keys} ms, encrypt both ${encrypt} ms, first product ${cold} ms, warm product ${warm} ms, decrypt ${decrypt} ms`,
    );
  } finally {
    await page.close();
    stop();
  }
}
await browser.close();
