import { FAST_PRIME_BITS } from "../../arithmetic/primes.ts";
import type { Ring } from "../../arithmetic/ring.ts";
import { FameError } from "../../checks/errors.ts";
import { FMA, NARROW, PROBE, WIDE } from "../../generated/wasm.ts";

type MultiplyAdd = (a: number, b: number, c: number) => number;

const compiled = new Map<string, WebAssembly.Module>();
let isFused: boolean | undefined;

function compile(base64: string): WebAssembly.Module {
  let module = compiled.get(base64);
  if (!module) {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    module = new WebAssembly.Module(bytes);
    compiled.set(base64, module);
  }
  return module;
}

function probeMultiplyAdd(): boolean {
  try {
    const { exports } = new WebAssembly.Instance(compile(PROBE));
    const { multiplyAdd, negatedMultiplyAdd } = exports as Record<string, MultiplyAdd>;
    // The product is 2^60 - 1, which rounds to 2^60. Early engines, whose operands came in another order, fail too.
    const a = 2 ** 30 + 1;
    const b = 2 ** 30 - 1;
    return multiplyAdd(a, b, -(2 ** 60)) === -1 && negatedMultiplyAdd(a, b, 2 ** 60) === 1;
  } catch {
    return false;
  }
}

/** Whether this engine has relaxed SIMD, and its multiply-add rounds only once. */
export function hasFusedMultiplyAdd(): boolean {
  isFused ??= probeMultiplyAdd();
  return isFused;
}

/** The fastest kernels of this lane type that take every prime of the ring. */
export function moduleFor(lanes: string, ring: Ring): WebAssembly.Module {
  const hasWidePrime = ring.primes.some((q) => q >> BigInt(FAST_PRIME_BITS) > 0n);
  const forNarrowPrimes = lanes === "fma" ? FMA : NARROW;
  try {
    return compile(hasWidePrime ? WIDE : forNarrowPrimes);
  } catch (error) {
    throw new FameError(
      "backend-unavailable",
      "The WebAssembly kernels did not compile. In a browser, the Content Security Policy must have " +
        `'wasm-unsafe-eval' in script-src. The engine said: ${(error as Error).message}`,
    );
  }
}
