import { range } from "@fame/ckks/internal";
import { backendInfo, decrypt, encrypt, generateKeys, multiply, useBackend } from "@fame/hemm";
import { cubed, figure, gridTable } from "../format.ts";
import { checkedError, randomMatrix } from "../reference.ts";
import { millisecondsOf, summarise } from "../statistics.ts";

const SIZES = [128, 256];
const ROUNDS = 5;
/** The untimed products after a change of thread count, whose new pool is warm and replaying from its third. */
const WARM_UPS = 2;
const RUNS = 2;

/** Two threads against one, taken in turn, so that a shared machine's slow spells fall on both. */
export async function threadsTable(): Promise<string> {
  // The wasm workers can read only what was allocated while they were selected.
  useBackend({ threads: 2 });
  const { secretKey, publicKey, evalKey } = await generateKeys();
  const rows: string[][] = [];
  for (const size of SIZES) {
    const plain = randomMatrix(size, size);
    const a = await encrypt(plain, publicKey);
    const warmTime = async (threads: number): Promise<number> => {
      useBackend({ threads });
      const times: number[] = [];
      for (const _ of range(0, WARM_UPS + RUNS)) times.push(await millisecondsOf(() => multiply(a, a, evalKey)));
      checkedError(plain, plain, await decrypt(await multiply(a, a, evalKey), secretKey));
      return summarise(times.slice(WARM_UPS)).median;
    };
    const rounds: { twoThreads: number; oneThread: number }[] = [];
    for (const _ of range(0, ROUNDS)) rounds.push({ twoThreads: await warmTime(2), oneThread: await warmTime(1) });
    useBackend({ threads: 2 });
    const one = summarise(rounds.map(({ oneThread }) => oneThread)).median;
    const two = summarise(rounds.map(({ twoThreads }) => twoThreads)).median;
    const { median, min, max } = summarise(rounds.map(({ oneThread, twoThreads }) => oneThread / twoThreads));
    const { name, lanes } = backendInfo();
    rows.push([
      `${cubed(size)}, ${name}:${lanes}`,
      figure(one),
      figure(two),
      `${figure(median)}x`,
      `${figure(min)}-${figure(max)}`,
    ]);
  }
  return gridTable(["Work", "One thread, ms", "Two threads, ms", "Median speed-up", "Min-max"], rows);
}
