import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

export const chromiumPath: string | undefined = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

export function launchChromium(...flags: string[]): Promise<Browser> {
  if (!chromiumPath) throw new Error("There is no chromium, chromium-browser or google-chrome on the PATH.");
  return chromium.launch({ executablePath: chromiumPath, args: ["--disable-quic", ...flags] });
}
