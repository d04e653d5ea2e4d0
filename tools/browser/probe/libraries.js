export * as ckks from "@fame/ckks";
export * as hemm from "@fame/hemm";
export * as math from "@fame/math";
