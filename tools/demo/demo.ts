// What `npm start` runs: the four commands on two 64x64 matrices, checked against float64.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type BackendInfo, decrypt } from "@fame/hemm";
import { load } from "@fame/hemm/node";

interface Report {
  readonly backend: BackendInfo;
  readonly seconds: number;
  readonly roundedTo: number;
  readonly errorBound: number;
}

const FAME = fileURLToPath(new URL("../../apps/cli/bin/fame.js", import.meta.url));
const DATA = fileURLToPath(new URL("../../examples/data", import.meta.url));

const folder = mkdtempSync(join(tmpdir(), "fame-demo-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130));

function fame(line: string): Report {
  console.log(`$ fame ${line}`);
  const { status, stdout } = spawnSync(process.execPath, [FAME, ...line.split(" "), "--json"], {
    cwd: folder,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (status !== 0) process.exit(status ?? 1);
  return JSON.parse(stdout);
}

function readCsv(name: string): number[][] {
  const lines = readFileSync(join(folder, name), "utf8").trim().split("\n");
  return lines.map((line) => line.split(",").map(Number));
}

cpSync(DATA, folder, { recursive: true });
console.log("Multiplying examples/data/A.csv by B.csv, both 64x64 and both encrypted.\n");
const reports = [
  "keygen --for A@B A=A.csv B=B.csv --out keys",
  "encrypt A.csv --as A --key keys/public.key -o A.ct",
  "encrypt B.csv --as B --key keys/public.key -o B.ct",
  "compute A@B A=A.ct B=B.ct --key keys/eval.key -o C.ct",
  "decrypt C.ct --key keys/secret.key -o C.csv",
].map(fame);

const [a, b] = [readCsv("A.csv"), readCsv("B.csv")];
const exact = a.flatMap((row) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], 0)));
const errorOf = (values: ArrayLike<number>): number => Math.max(...exact.map((x, i) => Math.abs(values[i] - x)));
const raw = await decrypt(
  await load(join(folder, "C.ct"), { kind: "ciphertext" }),
  await load(join(folder, "keys/secret.key"), { kind: "secret-key" }),
);
const { backend, roundedTo, errorBound: csvBound } = reports[4];
const [rawError, csvError] = [errorOf(raw.data), errorOf(readCsv("C.csv").flat())];
const [keygen, encrypt, , compute, decryption] = reports.map(({ seconds }) => `${seconds.toFixed(2)} s`);
const short = (x: number): string => x.toExponential(1);

console.log(`
Back end  ${backend.name} (${backend.lanes}), threads: ${backend.threads}
Time      keygen ${keygen}, encrypt ${encrypt}, compute ${compute}, decrypt ${decryption}
          (whole processes, with start-up and files)
Largest error against float64
  raw     ${short(rawError)} (bound ${short(raw.errorBound)})
  C.csv   ${short(csvError)} (bound ${short(csvBound)}, as it is rounded to ${roundedTo.toExponential()})

Next: npx fame --help`);

if (!(rawError <= raw.errorBound && csvError <= csvBound)) {
  console.error("The error exceeds its bound.");
  process.exitCode = 1;
}
