import { range } from "@fame/ckks/internal";
import { decrypt, encrypt, generateKeys, multiply } from "@fame/hemm";
import { cubed, figure, gridTable } from "../format.ts";
import { checkedError, randomMatrix } from "../reference.ts";
import { millisecondsOf, summarise } from "../statistics.ts";

const ROUNDS: Readonly<Record<number, number>> = { 64: 31, 256: 7 };

/** Products with a plaintext operand beside the encrypted one, taken in turn. Plaintexts are encoded every time. */
export async function plainTable(): Promise<string> {
  const { secretKey, publicKey, evalKey } = await generateKeys();
  const rows: string[][] = [];
  for (const [size, rounds] of Object.entries(ROUNDS)) {
    const plain = randomMatrix(Number(size), Number(size));
    const encrypted = await encrypt(plain, publicKey);
    const pairs = [
      { left: encrypted, right: encrypted },
      { left: plain, right: encrypted },
      { left: encrypted, right: plain },
    ];
    const times = pairs.map((): number[] => []);
    for (const _ of range(0, rounds)) {
      for (const [i, { left, right }] of pairs.entries())
        times[i].push(await millisecondsOf(() => multiply(left, right, evalKey)));
    }
    for (const { left, right } of pairs) {
      const product = await multiply(left, right, evalKey);
      checkedError(plain, plain, await decrypt(product, secretKey));
    }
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
