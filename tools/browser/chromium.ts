import { type Browser, chromium } from "playwright-core";
import { findTool } from "../harness/test-tools.ts";

export function launchChromium(...flags: string[]): Promise<Browser> {
  const executablePath = findTool("chromium");
  if (!executablePath) throw new Error("There is no chromium, chromium-browser or google-chrome on the PATH.");
  return chromium.launch({ executablePath, args: ["--disable-quic", ...flags] });
}
