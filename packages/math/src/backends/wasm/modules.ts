import { FAST_PRIME_BITS } from "../../arithmetic/primes.ts";
import type { Ring } from "../../arithmetic/ring.ts";
import { FameError } from "../../checks/errors.ts";
import { FMA, NARROW, PROBE, WIDE } from "../../generated/wasm.ts";

type MultiplyAdd = (a: number, b: number, c: number) => number;

const compiled = new Map<string, WebAssembly.Module>();
let fused: boolean | undefined;

function compile(base64: string): WebAssembly.Module {
  let module = compiled.get(base64);
  if (!module) {
    module = new WebAssembly.Module(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
    compiled.set(base64, module);
  }
  return module;
}

function probe(): boolean {
  try {
    const { exports } = new WebAssembly.Instance(compile(PROBE));
    const { multiplyAdd, negatedMultiplyAdd } = exports as Record<string, MultiplyAdd>;
    // The product is 2^60 - 1, which rounds to 2^60. Early engines, whose operands came in another order, fail too.
    const [a, b] = [2 ** 30 + 1, 2 ** 30 - 1];
    return multiplyAdd(a, b, -(2 ** 60)) === -1 && negatedMultiplyAdd(a, b, 2 ** 60) === 1;
  } catch {
    return false;
  }
}

/** Whether this engine has relaxed SIMD, and its multiply-add rounds only once. */
export function hasFusedMultiplyAdd(): boolean {
  fused ??= probe();
  return fused;
}

/** The fastest kernels of these lanes that take every prime of the ring. */
export function moduleFor(lanes: string, ring: Ring): WebAssembly.Module {
  const wide = ring.primes.some((q) => q >> BigInt(FAST_PRIME_BITS) > 0n);
  try {
    return compile(wide ? WIDE : lanes === "fma" ? FMA : NARROW);
  } catch (error) {
    throw new FameError(
      "backend-unavailable",
      "The WebAssembly kernels did not compile. In a browser, the Content Security Policy must have " +
        `'wasm-unsafe-eval' in script-src. The engine said: ${(error as Error).message}`,
    );
  }
}
