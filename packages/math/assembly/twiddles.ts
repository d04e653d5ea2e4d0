import { center, fromWords, loadSplat, splat, storeTwiddle, TWIDDLE_BYTES } from "./lane";
import { multiplyCentered } from "./residues";

export function twiddleBytes(n: usize): usize {
  return n * TWIDDLE_BYTES;
}

/**
 * Fills `table` so that entry i is root^reverseBits(i), centred. A short limb uses a prefix. The inverse needs no table
 * of its own: among entries [m, 2m), the inverse of each is minus its mirror image.
 */
export function buildTwiddles(table: usize, n: usize, root: i64): void {
  let power = center(fromWords(splat(root)));
  for (let m = n >> 1; m > 0; m >>= 1) {
    storeTwiddle(table + m * TWIDDLE_BYTES, power);
    power = multiplyCentered(power, power);
  }
  for (let m: usize = 2; m < n; m <<= 1) {
    const first = loadSplat(table + m * TWIDDLE_BYTES);
    for (let i: usize = 1; i < m; i++) {
      storeTwiddle(table + (m + i) * TWIDDLE_BYTES, multiplyCentered(loadSplat(table + i * TWIDDLE_BYTES), first));
    }
  }
}
