import { range } from "@fame/ckks/internal";
import { backendInfo, decrypt, encrypt, generateKeys, multiply, useBackend } from "@fame/hemm";
import { cubed, figure, gridTable } from "../format.ts";
import { checkedError, randomMatrix } from "../reference.ts";
import { summarise, timed } from "../statistics.ts";

const SIZES = [128, 256];
const ROUNDS = 5;
/** A change of thread count starts a new pool, which is warm and replaying from its third product. */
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
      for (const _ of range(0, WARM_UPS + RUNS)) times.push((await timed(() => multiply(a, a, evalKey)))[1]);
      checkedError(plain, plain, await decrypt(await multiply(a, a, evalKey), secretKey));
      return summarise(times.slice(WARM_UPS)).median;
    };
    const pairs: number[][] = [];
    for (const _ of range(0, ROUNDS)) pairs.push([await warmTime(2), await warmTime(1)]);
    useBackend({ threads: 2 });
    const [two, one] = [0, 1].map((i) => summarise(pairs.map((pair) => pair[i])).median);
    const { median, min, max } = summarise(pairs.map(([fast, slow]) => slow / fast));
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
