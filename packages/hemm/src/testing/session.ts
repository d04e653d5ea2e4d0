import { expect } from "vitest";
import { decrypt, encrypt, generateKeys } from "../index.ts";
import { largestError } from "./matrices.ts";

/** A set of keys, with shorthands. */
export async function session(options = {}) {
  const keys = await generateKeys(options);
  return {
    ...keys,
    seal: (plain, more = {}) => encrypt(plain, keys.publicKey, more),
    /** Asserts that every entry is within the reported bound, and that the bound has the precision. Returns the error. */
    async check(pending, expected, precision = keys.evalKey.precision) {
      const result = await pending;
      const found = await decrypt(result, keys.secretKey);
      const error = largestError(found, expected);
      expect(error).toBeLessThanOrEqual(found.errorBound);
      expect(found.errorBound / result.bound).toBeLessThanOrEqual(2 ** -precision);
      expect(expected.data.every((x) => Math.abs(x) <= result.bound * (1 + 1e-12))).toBe(true);
      return error;
    },
  };
}
