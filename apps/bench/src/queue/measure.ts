import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { decrypt, encrypt, generateKeys, inspect } from "@fame/hemm";
import { load, save } from "@fame/hemm/node";
import { checkedError, randomMatrix } from "../reference.ts";
import { millisecondsOf, summarise } from "../statistics.ts";
import { runProgram } from "../subprocess.ts";
import { FAME, ONE_THREAD, type RunContext, Service, withCluster } from "./processes.ts";

const MULTIPLY = ["multiply", "A.ct", "B.ct", "--key", "eval.key", "-o"];
const FINISHED_LINE = /^Finished block \w+: (\d+)x(\d+) in ([\d.]+) s, ([\d.]+) (\w+) read, ([\d.]+) (\w+) written/;
const BYTE_UNITS = ["bytes", "kB", "MB", "GB"];

/** How many of a warm worker's blocks are timed for each size. */
const SAMPLED_BLOCKS = 3;

/** One block, as its worker reported it. */
export interface BlockCost {
  readonly rows: number;
  readonly cols: number;
  readonly seconds: number;
  readonly bytesRead: number;
  readonly bytesWritten: number;
}

/** The seconds of the workers' first product, and of their next, which finds the key loaded and the memory mapped. */
export interface Times {
  readonly first: number;
  readonly next: number;
}

/** The seconds of whole `fame multiply` processes that ran one after another. */
export interface Round {
  readonly local: number;
  readonly oneWorker: Times;
  readonly twoWorkers: Times;
  /** The part of one worker's next product in which the worker had no block. */
  readonly submitter: number;
}

export interface Measurements {
  readonly size: number;
  readonly rounds: readonly Round[];
  /** The blocks that the command chose. */
  readonly chosen: readonly BlockCost[];
  /** Medians, for blocks of stated sides. */
  readonly samples: readonly BlockCost[];
  readonly keyBytes: number;
  readonly ringDegree: number;
  readonly largestError: number;
  readonly errorBound: number;
}

function reportedBlocks(workers: readonly Service[]): BlockCost[] {
  return workers.flatMap(({ lines }) =>
    lines.flatMap((line) => {
      const [, rows, cols, seconds, read, readUnit, written, writtenUnit] = FINISHED_LINE.exec(line) ?? [];
      if (!rows) return [];
      const bytes = (amount: string, unit: string): number => Number(amount) * 1000 ** BYTE_UNITS.indexOf(unit);
      const bytesRead = bytes(read, readUnit);
      const bytesWritten = bytes(written, writtenUnit);
      return { rows: Number(rows), cols: Number(cols), seconds: Number(seconds), bytesRead, bytesWritten };
    }),
  );
}

async function timeMultiply({ folder, signal }: RunContext, args: readonly string[]): Promise<number> {
  const argv = [...FAME, ...MULTIPLY, ...args] as const;
  const milliseconds = await millisecondsOf(() => runProgram(argv, { cwd: folder, env: ONE_THREAD, signal }));
  return milliseconds / 1000;
}

/**
 * The times of two products on new workers, each with an empty store. It fails unless both have the local one's bits.
 */
async function measureOnQueue(
  context: RunContext,
  workerCount: number,
): Promise<{ times: Times; blocks: BlockCost[] }> {
  const { folder } = context;
  const product = async (flags: string[]): Promise<number> => {
    await rm(join(folder, "store"), { recursive: true, force: true });
    const seconds = await timeMultiply(context, ["queued.ct", ...flags]);
    const [queued, local] = await Promise.all(["queued.ct", "local.ct"].map((name) => readFile(join(folder, name))));
    if (!queued.equals(local)) throw new Error(`The result from ${workerCount} workers differs from the local one.`);
    return seconds;
  };
  const { times, workers } = await withCluster(context, "store", workerCount, async (flags, workers) => {
    const first = await product(flags);
    const next = await product(flags);
    return { times: { first, next }, workers };
  });
  return { times, blocks: reportedBlocks(workers) };
}

/** The median cost of a square block on one warm worker. */
async function measureBlock(context: RunContext, side: number): Promise<BlockCost> {
  const { folder, signal } = context;
  await rm(join(folder, "store"), { recursive: true, force: true });
  return withCluster(context, "store", 1, async (flags, workers) => {
    const submitter = new Service([...FAME, ...MULTIPLY, "part.ct", ...flags, "--block", String(side)], folder, signal);
    await workers[0].waitForLines(FINISHED_LINE, 1 + SAMPLED_BLOCKS).finally(() => submitter.stop());
    // The first block also loads the key and encodes the masks.
    const warm = reportedBlocks(workers).slice(1, 1 + SAMPLED_BLOCKS);
    return { ...warm[0], seconds: summarise(warm.map(({ seconds }) => seconds)).median };
  });
}

export async function measureQueue(
  folder: string,
  size: number,
  roundCount: number,
  signal?: AbortSignal,
): Promise<Measurements> {
  const context = { folder, signal };
  const { secretKey, publicKey, evalKey } = await generateKeys();
  const a = randomMatrix(size, size);
  const b = randomMatrix(size, size);
  await save(join(folder, "eval.key"), evalKey);
  await save(join(folder, "A.ct"), await encrypt(a, publicKey));
  await save(join(folder, "B.ct"), await encrypt(b, publicKey));

  const rounds: Round[] = [];
  let chosen: BlockCost[] = [];
  while (rounds.length < roundCount) {
    console.error(`Round ${rounds.length + 1} of ${roundCount}`);
    const local = await timeMultiply(context, ["local.ct"]);
    const one = await measureOnQueue(context, 1);
    const two = await measureOnQueue(context, 2);
    chosen = one.blocks.slice(one.blocks.length / 2);
    const busy = chosen.reduce((sum, { seconds }) => sum + seconds, 0);
    rounds.push({ local, oneWorker: one.times, twoWorkers: two.times, submitter: one.times.next - busy });
  }
  const samples: BlockCost[] = [];
  for (let side = 64; 2 * side <= size; side *= 2) samples.push(await measureBlock(context, side));

  const result = await decrypt(await load(join(folder, "queued.ct"), { kind: "ciphertext" }), secretKey);
  const { bytes: keyBytes, ringDegree } = inspect(evalKey);
  const { errorBound } = result;
  return { size, rounds, chosen, samples, keyBytes, ringDegree, largestError: checkedError(a, b, result), errorBound };
}
