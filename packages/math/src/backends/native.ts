import type { Backend } from "../kernel/backend.ts";
import type { Addon } from "../platform/addon.ts";

const CACHE_LINE_BYTES = 64;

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
      const machine = addon.open(lanes, logN, BigUint64Array.from(primes), BigUint64Array.from(roots));
      return {
        run: (commands, milliseconds) => addon.run(machine, commands, threads, milliseconds),
        pause: addon.pause,
      };
    },
  };
}
