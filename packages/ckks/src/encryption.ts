import {
  Batch,
  FameError,
  IntegerPolynomial,
  randomBytes,
  SEED_BYTES,
  Store,
  sampleGaussian,
  sampleTernary,
} from "@fame/math/internal";
import { add, plaintextAsValue } from "./circuit/arithmetic.ts";
import { divide, type LazyValues } from "./circuit/mod-down.ts";
import { compute, type Value, type Workspace } from "./circuit/workspace.ts";
import { type Ciphertext, checkCiphertext, checkPlaintext, type Plaintext } from "./core/operands.ts";
import { range } from "./core/parameters.ts";
import { checkEncryptionNoise } from "./core/scale-checks.ts";
import { expandSeed } from "./keys/expand-seed.ts";
import { PublicKey } from "./keys/key-pair.ts";
import { raisingFactor, SecretKey, secretOf } from "./keys/secret-key.ts";

/**
 * An encryption of zero: (u * b + e0, u * a + e1) modulo PQ, divided by P, where u is an ephemeral ternary secret. The
 * division leaves only its own rounding as noise.
 */
function encryptZeroWithPublicKey(workspace: Workspace, key: PublicKey, { level, scale }: Plaintext): Value {
  const { parameters } = key;
  const store = new Store(4, parameters.n);
  const ephemeral = new IntegerPolynomial(parameters.ring, sampleTernary(parameters.n), store);
  const errors = range(0, 2).map(() => new IntegerPolynomial(parameters.ring, sampleGaussian(parameters.n), store));
  const open: LazyValues["open"] = (kernels, prime) => (_, into) => {
    const u = kernels.scratch(2);
    ephemeral.reduce(kernels, prime, u);
    for (const [i, error] of errors.entries()) {
      error.reduce(kernels, prime, into[i], raisingFactor(parameters, prime));
    }
    kernels.products(prime, [2, 1, 1], into, [key.b[prime], key.a[prime]], [u], true);
    return into;
  };
  const [zero] = divide(workspace, { count: 1, partCount: 2, level, scale, raised: true, open }, 0);
  return zero;
}

/** An encryption of zero: the RLWE sample (e - a * s, a). */
function encryptZeroWithSecretKey(workspace: Workspace, key: SecretKey, { level, scale }: Plaintext): Value {
  const store = new Store(2 * (level + 1), key.parameters.n);
  const a = expandSeed(key.parameters, range(0, level + 1), randomBytes(SEED_BYTES), 0, store);
  const b = secretOf(key).recordRlweSample(workspace.batch, store, a, false);
  return { parts: [b, a], level, scale };
}

/** Records the encryption of a plaintext with whole limbs. */
export function recordEncryption(workspace: Workspace, plaintext: Plaintext, key: PublicKey | SecretKey): Value {
  const zero =
    key instanceof PublicKey
      ? encryptZeroWithPublicKey(workspace, key, plaintext)
      : encryptZeroWithSecretKey(workspace, key, plaintext);
  const value = add(workspace, zero, plaintextAsValue(plaintext));
  workspace.release(zero);
  return value;
}

/** A fresh ciphertext, at the plaintext's level and scale. */
export function encrypt(plaintext: Plaintext, key: PublicKey | SecretKey): Ciphertext {
  if (!(key instanceof PublicKey || key instanceof SecretKey)) {
    throw new FameError("wrong-kind", "encrypt takes a public key or a secret key.");
  }
  checkPlaintext(plaintext, key.parameters);
  checkEncryptionNoise(plaintext);
  return compute(key, plaintext.slots, (workspace) => [recordEncryption(workspace, plaintext, key)])[0];
}

/** The plaintext, with its noise. Sharing it with anyone who has the ciphertext can reveal the key. */
export function decrypt(ciphertext: Ciphertext, key: SecretKey): Plaintext {
  if (!(key instanceof SecretKey)) throw new FameError("wrong-kind", "decrypt takes a secret key.");
  checkCiphertext(ciphertext, key, "the secret key");
  const { parameters, level, scale, slots, parts } = ciphertext;
  const s = secretOf(key).limbs;
  const limbs = new Store(level + 1, parameters.n).limbs(level + 1, parameters.n);
  const batch = new Batch(parameters.ring);
  limbs.forEach((out, prime) => {
    batch.task((kernels) => {
      const term = kernels.scratch(0);
      // Horner's rule in s, from the last part down.
      let partial = parts[parts.length - 1][prime];
      for (let i = parts.length - 2; i >= 0; i--) {
        kernels.products(prime, [1, 1, 1], [term], [partial], [s[prime]]);
        kernels.add(prime, out, term, parts[i][prime]);
        partial = out;
      }
    });
  });
  batch.run();
  return Object.freeze({ parameters, level, scale, slots, limbs });
}
