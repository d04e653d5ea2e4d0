import { range } from "@fame/ckks/internal";
import { decrypt, encrypt, generateKeys, multiply } from "@fame/hemm";
import { cubed, figure, gridTable } from "../format.ts";
import { checkedError, randomMatrix } from "../reference.ts";
import { summarise, timed } from "../statistics.ts";

const ROUNDS: Readonly<Record<number, number>> = { 64: 31, 256: 7 };

/** Products with a plaintext operand beside the encrypted one, taken in turn. Plaintexts are encoded every time. */
export async function plainTable(): Promise<string> {
  const { secretKey, publicKey, evalKey } = await generateKeys();
  const rows: string[][] = [];
  for (const [size, rounds] of Object.entries(ROUNDS)) {
    const plain = randomMatrix(Number(size), Number(size));
    const sealed = await encrypt(plain, publicKey);
    const pairs = [
      [sealed, sealed],
      [plain, sealed],
      [sealed, plain],
    ] as const;
    const times = pairs.map((): number[] => []);
    for (const _ of range(0, rounds)) {
      for (const [i, [a, b]] of pairs.entries()) times[i].push((await timed(() => multiply(a, b, evalKey)))[1]);
    }
    for (const [a, b] of pairs) checkedError(plain, plain, await decrypt(await multiply(a, b, evalKey), secretKey));
    const [both, ...others] = times.map((samples) => summarise(samples).median);
    rows.push([
      cubed(Number(size)),
      figure(both),
      ...others.map((time) => `${figure(time)} (${figure(time / both)}x)`),
    ]);
  }
  const titles = ["Size", "Both encrypted, ms", "Plaintext on the left, ms", "Plaintext on the right, ms"];
  return gridTable(titles, rows);
}
