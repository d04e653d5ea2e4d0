/** What the other FAME packages build on: recorded kernels and their memory. It may change in any release. */
export { keyStream, sha256, totalMemory, yieldToEventLoop } from "#platform";
export { bitLength, invertMod, mod, powMod, product, reverseBits } from "./arithmetic/modular.ts";
export { FAST_PRIME_BITS, findNttPrimes, MAX_LOG_N, MIN_LOG_N } from "./arithmetic/primes.ts";
export { Ring } from "./arithmetic/ring.ts";
export { currentBackend, loadBackend, useBackend } from "./backends/select.ts";
export { Batch } from "./batch/batch.ts";
export { type Allocator, Pool, Recycler, Store } from "./batch/memory.ts";
export type { Running } from "./batch/running.ts";
export { checkFields, checkInteger, describeValue, invalidArgument, isList, isTypedArray } from "./checks/arguments.ts";
export { FameError } from "./checks/errors.ts";
export type { Backend } from "./kernel/backend.ts";
export { type CommandBuffer, Opcode } from "./kernel/commands.ts";
export type { Limb } from "./kernel/limb.ts";
export { type Dimensions, type KeyLimbs, type MaybeLimb, Recorder } from "./kernel/recorder.ts";
export { BaseConverter } from "./polynomials/base-converter.ts";
export { composeCentered, IntegerPolynomial } from "./polynomials/integers.ts";
export { ERROR_DEVIATION, randomBytes, sampleGaussian, sampleTernary } from "./sampling/secret.ts";
export { expandUniform, SEED_BYTES } from "./sampling/uniform.ts";
