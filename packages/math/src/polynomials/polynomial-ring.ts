import { invertMod, mod, product, splitWord } from "../arithmetic/modular.ts";
import { Ring } from "../arithmetic/ring.ts";
import { Batch } from "../batch/batch.ts";
import { Store } from "../batch/memory.ts";
import { invalidArgument, isList, isTypedArray } from "../checks/arguments.ts";
import { FameError } from "../checks/errors.ts";
import type { Limb } from "../kernel/limb.ts";
import type { Recorder } from "../kernel/recorder.ts";

/**
 * Z[X]/(X^N + 1) modulo a product of primes. A polynomial is N residues for the first prime, then N for the next, and
 * so on. Every method returns a new array and leaves its arguments as they were.
 */
export interface PolynomialRing {
  readonly logN: number;
  readonly n: number;
  readonly primes: readonly bigint[];
  /** The primitive 2N-th root of unity that the NTT uses at each prime. */
  readonly roots: readonly bigint[];
  /** The polynomial with these coefficients, lowest first. Those left off are zero. */
  fromIntegers(coefficients: ArrayLike<bigint | number>): BigUint64Array;
  /** The N coefficients, each the representative nearest zero. */
  toIntegers(a: BigUint64Array): bigint[];
  /** The NTT: word i at a prime is the value at root^(2j + 1), where j is i with its logN bits reversed. */
  forward(a: BigUint64Array): BigUint64Array;
  inverse(a: BigUint64Array): BigUint64Array;
  add(a: BigUint64Array, b: BigUint64Array): BigUint64Array;
  subtract(a: BigUint64Array, b: BigUint64Array): BigUint64Array;
  /** The negacyclic product, from coefficients to coefficients. */
  multiply(a: BigUint64Array, b: BigUint64Array): BigUint64Array;
  /** The word-by-word product, which is the ring's product in the NTT domain. */
  multiplyPointwise(a: BigUint64Array, b: BigUint64Array): BigUint64Array;
}

/** The working memory at one prime. */
interface WorkingLimbs {
  readonly a: Limb;
  readonly b: Limb;
  readonly out: Limb;
}

type Operation = (kernels: Recorder, prime: number, workingLimbs: WorkingLimbs) => void;

function fromIntegers({ n, primes }: Ring, coefficients: ArrayLike<bigint | number>): BigUint64Array {
  if (!isList(coefficients)) throw invalidArgument("The coefficients", "an array of integers", coefficients);
  if (coefficients.length > n) {
    throw new FameError("shape-mismatch", `The ring has ${n} coefficients, but ${coefficients.length} were given.`);
  }
  const words = new BigUint64Array(primes.length * n);
  for (let i = 0; i < coefficients.length; i++) {
    const value = coefficients[i];
    if (typeof value !== "bigint" && !Number.isSafeInteger(value)) {
      throw new FameError("invalid-input", `Coefficient ${i} must be a bigint, or an integer below 2^53 in size.`);
    }
    for (const [prime, q] of primes.entries()) words[prime * n + i] = mod(BigInt(value), q);
  }
  return words;
}

/** The coefficients nearest zero, by the Chinese remainder theorem. */
function toIntegers({ n, primes }: Ring, residues: readonly BigUint64Array[]): bigint[] {
  const modulus = product(primes);
  const weights = primes.map((q) => (modulus / q) * invertMod(modulus / q, q));
  return Array.from({ length: n }, (_, i) => {
    const value = weights.reduce((sum, weight, prime) => sum + weight * residues[prime][i], 0n) % modulus;
    return value > modulus / 2n ? value - modulus : value;
  });
}

/** The ring of degree 2^logN. `primes` are distinct, of at most 60 bits and 1 modulo 2N, as from `findNttPrimes`. */
export function createRing(logN: number, primes: readonly bigint[]): PolynomialRing {
  const ring = new Ring(logN, primes);
  const { n } = ring;
  const wordCount = ring.primes.length * n;
  const store = new Store(3 * ring.primes.length, n);
  // The constants of an inverse NTT that neither scales nor shifts.
  const plainInverse = new Store(1, 2).of([1n, 0n]);
  const workingLimbs = ring.primes.map(() => ({ a: store.limb(n), b: store.limb(n), out: store.limb(n) }));

  /** Checks a polynomial, and copies it into the working limbs of this name. */
  function loadOperand(name: "a" | "b", polynomial: BigUint64Array): void {
    if (!isTypedArray(polynomial, "BigUint64Array")) {
      throw invalidArgument(`The polynomial ${name}`, "a BigUint64Array", polynomial);
    }
    if (polynomial.length !== wordCount) {
      throw new FameError(
        "shape-mismatch",
        `The polynomial ${name} must have ${wordCount} words, ${n} for each prime, not ${polynomial.length}.`,
      );
    }
    for (const [prime, q] of ring.primes.entries()) {
      const limb = workingLimbs[prime][name];
      limb.words.set(polynomial.subarray(prime * n, (prime + 1) * n));
      const at = findUnreducedWord(limb, q);
      if (at >= 0) {
        throw new FameError(
          "invalid-input",
          `Word ${prime * n + at} of the polynomial ${name} is not below its prime, ${q}. Use fromIntegers to reduce it.`,
        );
      }
    }
  }

  /** The polynomial that `operation` leaves in `out`, run at every prime. */
  function run(operation: Operation): BigUint64Array {
    const batch = new Batch(ring);
    for (const [prime, limbs] of workingLimbs.entries()) batch.task((kernels) => operation(kernels, prime, limbs));
    batch.run();
    const result = new BigUint64Array(wordCount);
    for (const [prime, { out }] of workingLimbs.entries()) result.set(out.words, prime * n);
    return result;
  }

  const unary = (operation: Operation) => (a: BigUint64Array) => {
    loadOperand("a", a);
    return run(operation);
  };
  const binary = (operation: Operation) => (a: BigUint64Array, b: BigUint64Array) => {
    loadOperand("a", a);
    loadOperand("b", b);
    return run(operation);
  };

  return Object.freeze<PolynomialRing>({
    logN,
    n,
    primes: ring.primes,
    roots: ring.roots,
    fromIntegers: (coefficients) => fromIntegers(ring, coefficients),
    toIntegers(a) {
      loadOperand("a", a);
      const residues = workingLimbs.map((limbs) => limbs.a.words);
      return toIntegers(ring, residues);
    },
    forward: unary((kernels, prime, { a, out }) => kernels.forward(prime, out, a)),
    inverse: unary((kernels, prime, { a, out }) => kernels.inverse(prime, out, a, plainInverse)),
    add: binary((kernels, prime, { a, b, out }) => kernels.add(prime, out, a, b)),
    subtract: binary((kernels, prime, { a, b, out }) => kernels.subtract(prime, out, a, b)),
    multiplyPointwise: binary((kernels, prime, { a, b, out }) => kernels.products(prime, [1, 1, 1], [out], [a], [b])),
    multiply: binary((kernels, prime, { a, b, out }) => {
      kernels.forward(prime, a, a);
      kernels.forward(prime, b, b);
      kernels.products(prime, [1, 1, 1], [out], [a], [b]);
      kernels.inverse(prime, out, out, plainInverse);
    }),
  });
}

/** The index of the first word that is q or more, or -1. */
function findUnreducedWord({ halves }: Limb, q: bigint): number {
  const { low, high } = splitWord(q);
  for (let i = 0; i < halves.length; i += 2) {
    if (halves[i + 1] >= high && (halves[i + 1] > high || halves[i] >= low)) return i / 2;
  }
  return -1;
}
