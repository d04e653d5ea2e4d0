import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Page } from "playwright-core";

export const SERVE: string = fileURLToPath(new URL("../../examples/04-browser/serve.ts", import.meta.url));

/** Serves the example page on a free port. */
export async function serveExample(...flags: string[]): Promise<{ url: string; stop: () => void }> {
  const child = spawn(process.execPath, ["--import", "tsx", SERVE, "--port", "0", ...flags], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  for await (const line of createInterface(child.stdout)) {
    const [url] = /http:\S+/.exec(line) ?? [];
    if (url) return { url, stop: () => child.kill() };
  }
  throw new Error("The example's server did not start.");
}

/** Waits until no step runs, and returns the page's complaint, if it has one. */
export async function settled(page: Page): Promise<string> {
  await page.locator("#stop").waitFor({ state: "hidden", timeout: 150_000 });
  return (await page.locator("#problem").textContent()) ?? "";
}

export async function press(page: Page, name: string): Promise<string> {
  await page.getByRole("button", { name, exact: true }).click();
  return settled(page);
}
