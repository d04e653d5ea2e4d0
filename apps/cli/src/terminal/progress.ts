import { printable } from "@fame/hemm/internal/words";

/** A command that ends sooner than this shows no progress. */
const QUIET_MILLISECONDS = 1000;
const FRAME_MILLISECONDS = 100;
const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

let nextFrameTime = QUIET_MILLISECONDS;
let isBarShown = false;

/** The end of the progress line. It is empty until enough is done to estimate from. */
function timeLeftText(milliseconds: number, fraction: number): string {
  if (milliseconds < QUIET_MILLISECONDS || fraction < 0.02) return "";
  const seconds = Math.ceil((milliseconds * (1 - fraction)) / fraction / 1000);
  return seconds < 120 ? `, ${seconds} s left` : `, ${Math.round(seconds / 60)} min left`;
}

export function drawsProgress(): boolean {
  return process.stderr.isTTY === true && process.env.TERM !== "dumb";
}

/** Starts a stage of the work, and returns what to call with the share that is done. It draws only on a terminal. */
export function startProgress(label: string): (fraction: number) => void {
  if (!drawsProgress()) return () => {};
  const start = performance.now();
  return (fraction) => {
    const now = performance.now();
    if (now < nextFrameTime) return;
    nextFrameTime = now + FRAME_MILLISECONDS;
    const bar = "#".repeat(Math.floor(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, "-");
    const percent = String(Math.floor(100 * fraction)).padStart(3);
    const line = `[${bar}] ${percent}% ${printable(label)}${timeLeftText(now - start, fraction)}`;
    // The line is cut to fit, because one that wrapped could not be erased.
    const width = (process.stderr.columns || 80) - 1;
    process.stderr.write(`${ERASE_LINE}${line.slice(0, width)}`);
    isBarShown = true;
  };
}

export function clearProgress(): void {
  if (isBarShown) process.stderr.write(ERASE_LINE);
  isBarShown = false;
}

/** The chunks as they are, with progress towards `total` bytes. */
export function* trackProgress(chunks: Iterable<Uint8Array>, total: number, label: string): Generator<Uint8Array> {
  const report = startProgress(label);
  let done = 0;
  for (const chunk of chunks) {
    done += chunk.length;
    report(done / total);
    yield chunk;
  }
}
