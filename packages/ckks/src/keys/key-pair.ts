import { Batch, type Limb, randomBytes, SEED_BYTES, Store, sampleTernary, sha256 } from "@fame/math/internal";
import { checkParameters, type Parameters, raisedPrimes } from "../core/parameters.ts";
import { packPolynomial } from "../format/packing.ts";
import { expandSeed } from "./expand-seed.ts";
import { Secret, SecretKey } from "./secret-key.ts";

const FINGERPRINT_BYTES = 16;

/** A public key's uniform polynomial a, modulo PQ. */
function expandUniformPart(parameters: Parameters, seed: Uint8Array): Limb[] {
  const primes = raisedPrimes(parameters, parameters.maxLevel);
  return expandSeed(parameters, primes, seed, 0, new Store(primes.length, parameters.n));
}

/** A hash of a public key and its primes, in hex. */
function computeFingerprint(parameters: Parameters, seed: Uint8Array, b: readonly Limb[]): string {
  const { logN, q, p } = parameters;
  const ringText = new TextEncoder().encode(`${logN};${q};${p};`);
  const hash = sha256(ringText, seed, packPolynomial(parameters, b));
  const bytes = hash.subarray(0, FINGERPRINT_BYTES);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The key that encrypts. It is (b, a) modulo PQ in raised form, where a comes from the seed. */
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
    this.fingerprint = computeFingerprint(parameters, seed, b);
    Object.freeze(this);
  }

  /** @internal */
  get a(): readonly Limb[] {
    this.#a ??= expandUniformPart(this.parameters, this.seed);
    return this.#a;
  }
}

/** A fresh ternary secret key, and its public key. */
export function generateKeyPair(parameters: Parameters): { secretKey: SecretKey; publicKey: PublicKey } {
  checkParameters(parameters);
  const secret = new Secret(parameters, sampleTernary(parameters.n));
  const seed = randomBytes(SEED_BYTES);
  const batch = new Batch(parameters.ring);
  const store = new Store(parameters.ring.primes.length, parameters.n);
  const a = expandUniformPart(parameters, seed);
  const b = secret.recordRlweSample(batch, store, a, true);
  batch.run();
  const publicKey = new PublicKey(parameters, seed, b);
  return { secretKey: new SecretKey(secret, publicKey.fingerprint), publicKey };
}
