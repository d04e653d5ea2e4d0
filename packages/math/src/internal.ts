/** What the other FAME packages build on: recorded kernels and their memory. It may change in any release. */
export { keyStream, sha256, totalMemory, yieldToEventLoop } from "#platform";
export { checkFields, checkInteger, describeValue, invalidArgument, isList, isTypedArray } from "./arguments.ts";
export { currentBackend, loadBackend, useBackend } from "./backends/select.ts";
export { FameError } from "./errors.ts";
export { composeCentered, IntegerPolynomial } from "./integers.ts";
export type { Backend } from "./kernel/backend.ts";
export { Batch } from "./kernel/batch.ts";
export { type CommandBuffer, Opcode } from "./kernel/commands.ts";
export type { Limb } from "./kernel/limb.ts";
export { type Allocator, Pool, Recycler, Store } from "./kernel/memory.ts";
export { type Dimensions, type KeyLimbs, type MaybeLimb, Recorder } from "./kernel/recorder.ts";
export type { Running } from "./kernel/running.ts";
export { bitLength, invertMod, mod, powMod, product, reverseBits } from "./modular.ts";
export { FAST_PRIME_BITS, findNttPrimes, MAX_LOG_N, MIN_LOG_N } from "./primes.ts";
export { Ring } from "./ring.ts";
export { BaseConverter } from "./rns.ts";
export { ERROR_DEVIATION, randomBytes, sampleGaussian, sampleTernary } from "./sampling/secret.ts";
export { expandUniform, SEED_BYTES } from "./sampling/uniform.ts";
