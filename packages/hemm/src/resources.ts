import { FameError, totalMemory } from "@fame/math/internal";

/** What Node itself, its compiled code and the kernels' tables take. */
export const RUNTIME_BYTES = 100e6;

function bytesText(bytes: number): string {
  return bytes >= 1e9 ? `${(bytes / 1e9).toFixed(1)} GB` : `${Math.ceil(bytes / 1e6)} MB`;
}

/** Refuses work that cannot fit in this machine's memory. */
export function checkMemory(bytes: number, what: string, cure: string): void {
  if (bytes + RUNTIME_BYTES <= totalMemory()) return;
  throw new FameError(
    "too-large",
    `${what} would take about ${bytesText(bytes + RUNTIME_BYTES)} of memory, and there is ${bytesText(totalMemory())}. ${cure}`,
  );
}
