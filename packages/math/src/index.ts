export { invertMod, powMod } from "./arithmetic/modular.ts";
export { findNttPrimes, isPrime } from "./arithmetic/primes.ts";
export { availableBackends, type BackendOptions, useBackend } from "./backends/select.ts";
export { FameError, type FameErrorCode } from "./checks/errors.ts";
export { createRing, type PolynomialRing } from "./polynomials/polynomial-ring.ts";
