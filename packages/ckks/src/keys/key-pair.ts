import { Batch, type Limb, randomBytes, SEED_BYTES, Store, sampleTernary, sha256 } from "@fame/math/internal";
import { checkParameters, type Parameters, raisedPrimes } from "../core/parameters.ts";
import { packPolynomial } from "../format/packing.ts";
import { expandSeed } from "./expand-seed.ts";
import { Secret, SecretKey } from "./secret-key.ts";

const FINGERPRINT_BYTES = 16;

function uniformHalf(parameters: Parameters, seed: Uint8Array): Limb[] {
  const primes = raisedPrimes(parameters, parameters.maxLevel);
  return expandSeed(parameters, primes, seed, 0, new Store(primes.length, parameters.n));
}

/** Encrypts. It is (b, a) modulo PQ in raised form, where a comes from the seed. */
export class PublicKey {
  readonly parameters: Parameters;
  /** A hash of this key, in hex. Every key and ciphertext of one keygen carries it. */
  readonly fingerprint: string;
  /** @internal */
  readonly seed: Uint8Array;
  /** @internal */
  readonly b: readonly Limb[];
  #a: readonly Limb[] | undefined;

  /** @internal Use generateKeyPair or deserialize. */
  constructor(parameters: Parameters, seed: Uint8Array, b: readonly Limb[]) {
    this.parameters = parameters;
    this.seed = seed;
    this.b = b;
    const { logN, q, p } = parameters;
    const hash = sha256(new TextEncoder().encode(`${logN};${q};${p};`), seed, packPolynomial(parameters, b));
    this.fingerprint = Array.from(hash.subarray(0, FINGERPRINT_BYTES), (byte) =>
      byte.toString(16).padStart(2, "0"),
    ).join("");
    Object.freeze(this);
  }

  /** @internal */
  get a(): readonly Limb[] {
    this.#a ??= uniformHalf(this.parameters, this.seed);
    return this.#a;
  }
}

export function generateKeyPair(parameters: Parameters): { secretKey: SecretKey; publicKey: PublicKey } {
  checkParameters(parameters);
  const secret = new Secret(parameters, sampleTernary(parameters.n));
  const seed = randomBytes(SEED_BYTES);
  const batch = new Batch(parameters.ring);
  const b = secret.mask(
    batch,
    new Store(parameters.ring.primes.length, parameters.n),
    uniformHalf(parameters, seed),
    true,
  );
  batch.run();
  const publicKey = new PublicKey(parameters, seed, b);
  return { secretKey: new SecretKey(secret, publicKey.fingerprint), publicKey };
}
