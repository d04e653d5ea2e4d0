import { decrypt, encrypt, generateKeys, type KeyOptions, type Matrix, multiply, serialize } from "@fame/hemm";
import { simulate } from "../simulate.ts";
import { digits, percent, table } from "./table.ts";

const SIDE = 64;
const PAPER = { algorithm: "general", shape: [SIDE, SIDE, SIDE] } as const;
const SET_A = { parameters: "paper-a", allowInsecure: true } as const;
const RUNS: Readonly<Record<string, KeyOptions>> = {
  tile: {},
  paper: PAPER,
  "tile-set-a": SET_A,
  "paper-set-a": { ...PAPER, ...SET_A },
};

function randomMatrix(): Matrix {
  return { rows: SIDE, cols: SIDE, data: Float64Array.from({ length: SIDE * SIDE }, () => 2 * Math.random() - 1) };
}

function largestError(a: Matrix, b: Matrix, c: Matrix): number {
  const exact = (i: number, j: number): number =>
    a.data.subarray(i * SIDE, (i + 1) * SIDE).reduce((sum, x, k) => sum + x * b.data[k * SIDE + j], 0);
  return Math.max(...c.data.map((entry, at) => Math.abs(entry - exact(Math.floor(at / SIDE), at % SIDE))));
}

/** 64-64-64 on the full FAME-S in Verilator, by both algorithms with both parameter sets, or by those named. */
export async function fullSize(only: readonly string[]): Promise<void> {
  const row = table(
    "Run",
    "Simulated cycles",
    "Latency (ms)",
    "Model's error",
    "Same bits as the CPU",
    "Largest error",
    "Wall time (s)",
  );
  for (const [name, options] of Object.entries(RUNS).filter(([each]) => only.length === 0 || only.includes(each))) {
    const { secretKey, publicKey, evalKey } = await generateKeys(options);
    const [a, b] = [randomMatrix(), randomMatrix()];
    const [x, y] = [await encrypt(a, publicKey), await encrypt(b, publicKey)];
    const start = performance.now();
    const { result, runs } = await simulate(x, y, evalKey, { hardware: { preset: "FAME-S" } });
    const seconds = Math.round((performance.now() - start) / 1000);
    const [{ simulated, modelled }] = runs;
    const same = Buffer.compare(serialize(result), serialize(await multiply(x, y, evalKey))) === 0;
    const error = largestError(a, b, await decrypt(result, secretKey));
    const latency = digits(simulated.cycles / modelled.hardware.megahertz / 1000);
    const miss = percent(modelled.cycles / simulated.cycles - 1, 2);
    row(name, simulated.cycles, latency, miss, same ? "yes" : "NO", error.toExponential(0), seconds);
    if (!same || error > result.errorBound) process.exitCode = 1;
  }
}
