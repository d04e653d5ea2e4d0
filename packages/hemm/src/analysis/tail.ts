/**
 * An error bound is this many standard deviations. CKKS noise is a sum of products of two Gaussians, whose tail is at
 * worst Laplace's, and that passes 20 deviations with probability 2^-40.
 */
export const TAIL = 20;
