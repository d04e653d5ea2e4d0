import { decrypt, encrypt, generateKeys, type KeyOptions, multiply, serialize } from "@fame/hemm";
import { type Run, simulate, verilatorExecutor } from "../simulate.ts";
import { configureMemory } from "../spec/configuration.ts";
import { productError, randomMatrix, SMALL_CASES, smallProduct, wordsOf } from "./cases.ts";
import { percent, selectNames, startTable, threeDigits } from "./table.ts";

const SIDE = 64;
const PAPER = { algorithm: "general", shape: [SIDE, SIDE, SIDE] } as const;
const SET_A = { parameters: "paper-a", allowInsecure: true } as const;
const RUNS: Readonly<Record<string, KeyOptions>> = {
  tile: {},
  paper: PAPER,
  "tile-set-a": SET_A,
  "paper-set-a": { ...PAPER, ...SET_A },
};

const modelError = ({ simulated, modelled }: Run): string => percent(modelled.cycles / simulated.cycles - 1, 2);

/** The general algorithm at N = 2^8 and dp = 8, on one PE and two, with three kinds of memory. */
export async function reportReducedSize(): Promise<void> {
  const printRow = startTable(
    "PEs",
    "m-l-n",
    "HLT",
    "Memory: MHz, latency, stalls",
    "Simulated cycles",
    "Model's error",
    "Same bits as the CPU",
    "Largest error",
  );
  for (const { pes, shape, method, memory } of SMALL_CASES) {
    const { args, expected, errorOf } = await smallProduct(shape, method);
    const runs: Run[] = [];
    const [result] = await verilatorExecutor({ hardware: { dp: 8, pes }, memory }, runs)(...args);
    const same = String(wordsOf(result)) === String(wordsOf(expected));
    const { megahertz, latency, stall } = configureMemory(memory);
    const timing = `${megahertz}, ${latency}, ${percent(stall)}`;
    printRow(
      pes,
      shape.join("-"),
      method,
      timing,
      runs[0].simulated.cycles,
      modelError(runs[0]),
      same ? "yes" : "NO",
      errorOf(result).toExponential(0),
    );
    if (!same) process.exitCode = 1;
  }
}

/** 64-64-64 on the full FAME-S in Verilator, by both algorithms with both parameter sets, or by those named. */
export async function reportFullSize(wanted: readonly string[]): Promise<void> {
  const chosen = selectNames(RUNS, wanted);
  const printRow = startTable(
    "Run",
    "Simulated cycles",
    "Latency (ms)",
    "Model's error",
    "Same bits as the CPU",
    "Largest error",
    "Wall time (s)",
  );
  for (const name of chosen) {
    const { secretKey, publicKey, evalKey } = await generateKeys(RUNS[name]);
    const a = randomMatrix(SIDE, SIDE);
    const b = randomMatrix(SIDE, SIDE);
    const x = await encrypt(a, publicKey);
    const y = await encrypt(b, publicKey);
    const start = performance.now();
    const { result, runs } = await simulate(x, y, evalKey, { hardware: { preset: "FAME-S" } });
    const seconds = Math.round((performance.now() - start) / 1000);
    const [{ simulated, modelled }] = runs;
    const same = Buffer.compare(serialize(result), serialize(await multiply(x, y, evalKey))) === 0;
    const error = productError(a, b, await decrypt(result, secretKey));
    const latency = threeDigits(simulated.cycles / modelled.hardware.megahertz / 1000);
    printRow(
      name,
      simulated.cycles,
      latency,
      modelError(runs[0]),
      same ? "yes" : "NO",
      error.toExponential(0),
      seconds,
    );
    if (!same || !(error <= result.errorBound)) process.exitCode = 1;
  }
}
