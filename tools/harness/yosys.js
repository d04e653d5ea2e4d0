// YoWASP's Yosys as a command: node yosys.js BUNDLE ARGUMENT... The wasm build sees only the files that it is handed, so
// this hands it those of the current folder, and writes back what it makes there. It is JavaScript, to run with no loader.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const [bundle, ...args] = process.argv.slice(2);
const { runYosys, Exit } = await import(pathToFileURL(bundle));

const entries = readdirSync(".", { withFileTypes: true }).filter((entry) => entry.isFile());
const inputs = Object.fromEntries(entries.map(({ name }) => [name, readFileSync(name)]));
const into = (stream) => (bytes) => bytes && stream.write(Buffer.from(bytes));
try {
  const options = { stdout: into(process.stdout), stderr: into(process.stderr), decodeASCII: false };
  const outputs = await runYosys(args, inputs, options);
  for (const [name, contents] of Object.entries(outputs)) {
    if (contents instanceof Uint8Array && !(name in inputs)) writeFileSync(name, contents);
  }
} catch (error) {
  if (!(error instanceof Exit)) throw error;
  process.exitCode = error.code;
}
