import type { JobPlan, Plan } from "@fame/hemm";
import { Refusal } from "../errors/refusal.ts";
import { freeBytes } from "../files/disk.ts";
import { bytesText } from "../terminal/text.ts";

/** The size of the three key files together. */
export function keyBytes({ fileBytes }: Plan | JobPlan): number {
  return fileBytes.secretKey + fileBytes.publicKey + fileBytes.evalKey;
}

export const SMALLER_JOB = "Smaller inputs, or a looser --tolerance, need less.";

interface ResourceCheck {
  /** Where the files would go. */
  readonly folder: string;
  /** Their total size. */
  readonly fileBytes: number;
  /** A sentence that says how to need less. */
  readonly advice: string;
}

/** Refuses a plan that does not fit in memory, or whose files do not fit on the disk. */
export function checkResources(plan: Plan | JobPlan, { folder, fileBytes, advice }: ResourceCheck): void {
  if (!plan.fitsMemory) {
    const work = plan.shape ? `A ${plan.shape.join("x")} product` : "The computation";
    throw new Refusal(
      "too-large",
      `${work} with these keys would take about ${bytesText(plan.peakMemoryBytes)} of memory, ` +
        `which is more than this machine has. ${advice}`,
    );
  }
  const free = freeBytes(folder);
  if (fileBytes > free) {
    throw new Refusal(
      "too-large",
      `The files would take ${bytesText(fileBytes)}, and the disk of ${folder} has ${bytesText(free)} of space free. ` +
        `Free some, or choose another --out. ${advice}`,
    );
  }
}
