export { availableBackends, type BackendOptions, useBackend } from "./backends/select.ts";
export { FameError, type FameErrorCode } from "./errors.ts";
export { invertMod, powMod } from "./modular.ts";
export { createRing, type PolynomialRing } from "./polynomial-ring.ts";
export { findNttPrimes, isPrime } from "./primes.ts";
