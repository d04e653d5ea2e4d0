/**
 * The lane type that the kernels are written over. The build compiles them once for each file in lanes/, by replacing
 * this one. In memory, a *word* is an integer in [0, q); a *lane* holds WIDTH signed residues of any size that fits.
 *
 * Every lane type exports:
 *
 * - `setModulus(q)`, which sets `modulus` and `reciprocal` (the `q` and `u` that kernels keep in registers),
 *   `maxTerms`, and `nearLaneLimit`: whether q is so large that an NTT must reduce in every pass.
 * - `reduce(x)`, in about [-q/2, q/2], and from (-q, q), `lift(x)` to [0, q) and `center(x)` to (-q/2, q/2).
 * - `multiply(x, w, shoupQuotient(w), q)` for a centred w. Each lane type states its bound.
 * - `addHigh` and `addLow`, which add a product of two words to an unreduced sum held in two parts, starting from
 *   `emptyHigh()` and `zero()`. After at most `maxTerms` of them, `fold` gives a residue below 5q in size.
 */
export * from "./lanes/fma";
