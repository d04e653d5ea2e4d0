import { yieldToEventLoop } from "@fame/math/internal";
import { checkOptions } from "../options.ts";

/** How long work may hold the event loop before it looks for a chance to yield. */
const TURN_MILLISECONDS = 10;

export interface WorkOptions {
  /** Called as the work goes, with the share done: it rises, and ends at exactly 1. */
  readonly onProgress?: (fraction: number) => void;
  /** Stops the work soon after it aborts. The promise rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export const WORK_OPTIONS: readonly string[] = ["onProgress", "signal"];

/** Keeps long work polite: it lets the event loop turn, reports progress and stops when asked. */
export class Pacer {
  readonly #options: WorkOptions;
  readonly #total: number;
  #done = 0;
  #reported = -1;
  #turn = performance.now();

  /** `total` is the whole work, in the units given to `advance`. Every operation's options are checked here. */
  constructor(options: WorkOptions, total: number) {
    checkOptions(options, WORK_OPTIONS, ["executor"]);
    this.#options = options;
    this.#total = total;
    this.report(0);
  }

  /** Reports work that is under way and not yet counted. Throws if the work was aborted. */
  report(partial: number): void {
    this.#options.signal?.throwIfAborted();
    const fraction = (this.#done + partial) / this.#total;
    if (fraction > this.#reported && fraction < 1) this.#options.onProgress?.(fraction);
    this.#reported = Math.max(this.#reported, fraction);
  }

  async advance(work = 0): Promise<void> {
    this.#done += work;
    if (performance.now() - this.#turn > TURN_MILLISECONDS) {
      await yieldToEventLoop();
      this.#turn = performance.now();
    }
    this.report(0);
  }

  finish<T>(result: T): T {
    this.#options.signal?.throwIfAborted();
    this.#options.onProgress?.(1);
    return result;
  }
}
