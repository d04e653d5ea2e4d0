import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { runTool } from "../tools/process.ts";

test("the tutorial's snippets run against the built package, and print what it shows", async () => {
  const page = readFileSync(new URL("../../../../docs/hardware-language.md", import.meta.url), "utf8");
  const blocks = (language: string) =>
    [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(([, text]) => text);
  expect(blocks("ts").length).toBeGreaterThan(3);
  const cwd = fileURLToPath(new URL(".", import.meta.url));
  const printed = await runTool(process.execPath, ["--input-type=module"], { cwd, input: blocks("ts").join("\n") });
  const placed = printed.join("\n").replace(/\S*\[(eval\d*|stdin)\]:\d+/, "design.ts:LINE");
  expect(placed).toBe(
    blocks("text")
      .join("")
      .trimEnd()
      .replace(/design\.ts:\d+/, "design.ts:LINE"),
  );
});
