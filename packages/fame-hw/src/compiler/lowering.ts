import { invertMod, type Limb, type MaybeLimb, Opcode, Recorder } from "@fame/math/internal";
import { refuse } from "../spec/configuration.ts";
import { Sums } from "./sums.ts";
import { Kind, NONE, type Role, type Task, type Trace, type ValueId } from "./trace.ts";

const SUMS_OF_PRODUCTS: readonly number[] = [Opcode.products, Opcode.tensor, Opcode.keyProduct, Opcode.transform];

/** A limb that has a size and no words, for estimating without keys or data. */
export class Placeholder {
  readonly length: number;
  value: ValueId = NONE;

  constructor(length: number) {
    this.length = length;
  }
}

/**
 * Takes the kernel commands that the CPU would run, and writes each as steps of a trace.
 *
 * Coefficients, between an inverse NTT and a forward one, are stored with their index bits rotated left by one. That saves
 * a permutation in each direction, and no word-by-word kernel can tell. Inputs and outputs must be in the NTT domain.
 */
export class Lowering {
  readonly #trace: Trace;
  readonly #slots: number;
  readonly #recorder: Recorder;
  readonly #values = new Map<Limb, ValueId>();
  readonly #twiddles: ValueId[] = [];
  readonly #inverseOfN: bigint[];

  /** `slots` is how many limbs a scratchpad holds. */
  constructor(trace: Trace, slots: number) {
    const { n, primes } = trace.ring;
    this.#trace = trace;
    this.#slots = slots;
    this.#inverseOfN = primes.map((q) => invertMod(BigInt(n), q));
    this.#recorder = new Recorder({ command: this.#command.bind(this), needScratch: () => {} }, n);
  }

  task(record: (kernels: Recorder) => void): Task {
    const first = this.#trace.stepCount;
    record(this.#recorder);
    return { first, end: this.#trace.stepCount };
  }

  /** What a limb holds now. One that no command has written comes from the host. */
  valueOf(limb: MaybeLimb | Placeholder, role: Role = "input"): ValueId {
    if (!limb) return NONE;
    const known = limb instanceof Placeholder ? limb.value : this.#values.get(limb);
    if (known) return known;
    const shift = Math.log2(this.#trace.ring.n / limb.length);
    if (shift > 0 && role !== "mask") refuse("The accelerator takes short limbs only as masks. Use whole limbs.");
    const value = this.#trace.external(role, shift, limb instanceof Placeholder ? undefined : limb);
    if (limb instanceof Placeholder) limb.value = value;
    else this.#values.set(limb, value);
    return value;
  }

  #command(
    opcode: number,
    prime: number,
    args: readonly number[],
    out: readonly Limb[],
    rest: readonly MaybeLimb[],
  ): void {
    const sums = new Sums(this.#trace, prime, this.#slots);
    const results = SUMS_OF_PRODUCTS.includes(opcode)
      ? this.#sumsOfProducts(sums, opcode, args, out, rest)
      : [this.#simple(sums, opcode, prime, args, rest)];
    for (const [i, limb] of out.entries()) this.#values.set(limb, results[i] || sums.multiplyAdd(NONE, NONE, NONE));
  }

  #simple(sums: Sums, opcode: number, prime: number, args: readonly number[], rest: readonly MaybeLimb[]): ValueId {
    const q = this.#trace.ring.primes[prime];
    const input = (index: number): ValueId => this.valueOf(rest[index]);
    switch (opcode) {
      case Opcode.forward:
        return sums.plus(input(1), this.#ntt(Kind.forward, prime, input(0)));
      case Opcode.inverse: {
        const [factor, addend] = (rest[1] as Limb).words;
        const scalar = (factor * this.#inverseOfN[prime]) % q;
        return sums.multiplyAdd(this.#ntt(Kind.inverse, prime, input(0)), NONE, NONE, 1, scalar, addend);
      }
      case Opcode.combine: {
        const [...weights] = (rest[0] as Limb).words;
        const addend = weights.pop();
        const terms = weights.map((weight, i) => ({ weight, value: input(i + 1) }));
        // A term that is reduced already and has weight 1 starts the sum at no cost.
        const free = terms.find(
          ({ weight, value }) => !addend && weight === 1n && this.#trace.primeOf(value) === prime,
        );
        return terms
          .filter((term) => term !== free)
          .reduce(
            (sum, { weight, value }) => sums.multiplyAdd(value, NONE, sum, 1, weight, addend),
            free?.value ?? NONE,
          );
      }
      case Opcode.add:
        return sums.plus(input(0), input(1));
      case Opcode.subtract:
        return sums.multiplyAdd(input(1), NONE, input(0), 1, q - 1n);
      case Opcode.automorph:
        return sums.plus(NONE, input(0), args[0]);
      default:
        throw new RangeError(`The accelerator has no steps for opcode ${opcode}.`);
    }
  }

  #sumsOfProducts(
    sums: Sums,
    opcode: number,
    args: readonly number[],
    out: readonly Limb[],
    rest: readonly MaybeLimb[],
  ): ValueId[] {
    const accumulates = args[opcode === Opcode.keyProduct ? 1 : 3];
    const totals = out.map((limb) => (accumulates ? this.valueOf(limb) : NONE));
    let at = 0;
    const next = (count: number, role?: Role): ValueId[] => {
      at += count;
      return rest.slice(at - count, at).map((limb) => this.valueOf(limb, role));
    };
    if (opcode === Opcode.keyProduct) {
      const digits = (rest.length - 2) / 3;
      sums.keyProduct(totals, args[0], next(2), next(digits), next(2 * digits, "key"));
    } else if (opcode === Opcode.transform) {
      const [digitCount, babies, giants] = args;
      const [source, digits] = [next(2), next(digitCount)];
      const rotations = args.slice(4).map((galois) => {
        const key = next(2 * digitCount, "key");
        return { galois, key: key[0] === NONE ? undefined : key };
      });
      sums.transform(totals, source, digits, rotations, next(giants * babies, "mask"));
    } else {
      const [m, k, n] = args;
      const width = opcode === Opcode.tensor ? 2 : 1;
      sums.grid(totals, [m, k, n], width, next(m * k * width), next(k * n * width, width === 1 ? "mask" : "input"));
    }
    return totals;
  }

  #ntt(kind: number, prime: number, input: ValueId): ValueId {
    const inverse = kind === Kind.inverse;
    const index = 2 * prime + Number(inverse);
    this.#twiddles[index] ??= this.#trace.external("twiddle", 0, { twiddlesFor: prime, inverse });
    return this.#trace.step(kind, prime, input, this.#twiddles[index], NONE);
  }
}
