import type { Backend } from "../kernel/backend.ts";
import type { Addon } from "../platform/addon.ts";

const CACHE_LINE_BYTES = 64;

/** The back end that runs the addon's kernels, on one of the lane types that it lists. */
export function nativeBackend(addon: Addon, lanes: string, threads: number): Backend {
  return {
    name: "native",
    lanes,
    threads,
    reserve(words) {
      const buffer = new ArrayBuffer(8 * words + CACHE_LINE_BYTES);
      return new BigUint64Array(buffer, addon.align(buffer), words);
    },
    open({ logN, primes, roots }) {
      const runner = addon.open(lanes, logN, BigUint64Array.from(primes), BigUint64Array.from(roots));
      return {
        run: (commands, milliseconds) => addon.run(runner, commands, threads, milliseconds),
        pause: addon.pause,
      };
    },
  };
}
