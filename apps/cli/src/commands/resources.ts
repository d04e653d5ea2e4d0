import type { Plan } from "@fame/hemm";
import { Refusal } from "../errors/refusal.ts";
import { freeBytes } from "../files/disk.ts";
import { bytesText } from "../terminal/text.ts";

export function keyBytes({ fileBytes }: Plan): number {
  return fileBytes.secretKey + fileBytes.publicKey + fileBytes.evalKey;
}

/** Refuses a plan that does not fit in memory, or whose `bytes` of files do not fit in the folder. */
export function checkFits(plan: Plan, bytes: number, folder: string, cure: string): void {
  if (!plan.fitsMemory) {
    const need = `A ${plan.shape.join("x")} product with these keys would take about ${bytesText(plan.peakMemoryBytes)}`;
    throw new Refusal("too-large", `${need} of memory, which is more than this machine has. ${cure}`);
  }
  const free = freeBytes(folder);
  if (bytes > free) {
    throw new Refusal(
      "too-large",
      `The files would take ${bytesText(bytes)}, and the disk of ${folder} has ${bytesText(free)} of space free. ` +
        `Free some, or choose another --out. ${cure}`,
    );
  }
}
