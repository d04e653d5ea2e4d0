import { Batch, IntegerPolynomial, invertMod, type Limb, product, Store, sampleGaussian } from "@fame/math/internal";
import type { Parameters } from "../core/parameters.ts";

/** Kept off the object, so that logging or JSON cannot show it. */
const secrets = new WeakMap<SecretKey, Secret>();

/** The key that decrypts. Never give it to the server. */
export class SecretKey {
  readonly parameters: Parameters;
  readonly fingerprint: string;

  /** @internal Use generateKeyPair or deserialize. */
  constructor(secret: Secret, fingerprint: string) {
    this.parameters = secret.parameters;
    this.fingerprint = fingerprint;
    secrets.set(this, secret);
    Object.freeze(this);
  }

  /** A label, so that a JSON log neither fails nor seems to hold the key. */
  toJSON(): string {
    return `[secret key ${this.fingerprint}, not shown: store it with serialize]`;
  }
}

export function secretOf(key: SecretKey): Secret {
  return secrets.get(key) as Secret;
}

/** 1 / P at each prime of Q and 1 at each special prime: what turns an integer polynomial into its raised form. */
export function raisingFactor({ q, p }: Parameters, prime: number): bigint {
  return prime < q.length ? invertMod(product(p), q[prime]) : 1n;
}

/** A ternary polynomial s. */
export class Secret {
  readonly parameters: Parameters;
  readonly coefficients: Int8Array;
  #limbs: Limb[] | undefined;

  constructor(parameters: Parameters, coefficients: Int8Array) {
    this.parameters = parameters;
    this.coefficients = coefficients;
  }

  /** s at every prime of the ring, in the NTT domain. */
  get limbs(): readonly Limb[] {
    if (!this.#limbs) {
      const { ring } = this.parameters;
      const limbs = new Store(ring.primes.length, ring.n).limbs(ring.primes.length, ring.n);
      const integers = new IntegerPolynomial(ring, this.coefficients);
      const batch = new Batch(ring);
      for (const [prime, limb] of limbs.entries()) batch.task((kernels) => integers.reduce(kernels, prime, limb));
      batch.run();
      this.#limbs = limbs;
    }
    return this.#limbs;
  }

  /**
   * The b of an RLWE sample (b, a): e - a * s with a fresh error e, in raised form if asked. `a` and the result go by
   * prime index.
   */
  recordRlweSample(batch: Batch, store: Store, a: readonly Limb[], raised: boolean): Limb[] {
    const { parameters, limbs } = this;
    const error = new IntegerPolynomial(parameters.ring, sampleGaussian(parameters.n));
    return a.map((limb, prime) => {
      const b = store.limb(parameters.n);
      batch.task((kernels) => {
        error.reduce(kernels, prime, b, raised ? raisingFactor(parameters, prime) : 1n);
        const aTimesS = kernels.scratch(0);
        kernels.products(prime, [1, 1, 1], [aTimesS], [limb], [limbs[prime]]);
        kernels.subtract(prime, b, b, aTimesS);
      });
      return b;
    });
  }
}
