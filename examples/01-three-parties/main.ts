// Example 1: three parties, each a process with a folder of its own.
//
// A shop (the contributor) has orders. The owner has prices, and wants the orders' cost. A server computes
// it, adds its own fees, and learns neither. This script only starts the parties and carries files between them.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const PARTIES = ["owner", "contributor", "server"] as const;
type Party = (typeof PARTIES)[number];

const root = mkdtempSync(join(tmpdir(), "fame-parties-"));

function run(party: Party, ...args: string[]): void {
  const script = fileURLToPath(new URL(`${party}.ts`, import.meta.url));
  const loader = ["--import", import.meta.resolve("tsx")];
  execFileSync(process.execPath, [...loader, script, ...args], { cwd: join(root, party), stdio: "inherit" });
}

function send(file: string, from: Party, to: Party): void {
  console.log(`  ${file}: ${from} -> ${to}`);
  copyFileSync(join(root, from, file), join(root, to, file));
}

try {
  for (const party of PARTIES) mkdirSync(join(root, party));

  run("owner", "prepare");
  send("public.key", "owner", "contributor");
  send("eval.key", "owner", "server");
  send("prices.ct", "owner", "server");

  run("contributor");
  send("orders.ct", "contributor", "server");

  run("server");
  send("costs.ct", "server", "owner");

  run("owner", "read");
  for (const party of PARTIES) console.log(`The ${party} saw: ${readdirSync(join(root, party)).sort().join(", ")}`);
} finally {
  rmSync(root, { recursive: true });
}
