const UNIT_BYTES = 2 ** 23;
/** Long enough to outlive the minor collections, since only a major one frees the slabs that matter. */
const KEPT_UNITS = 8;

const ResizableBuffer = ArrayBuffer as new (bytes: number, options: { maxByteLength: number }) => ArrayBuffer;

const kept: ArrayBuffer[] = [];
let owed = 0;

/**
 * Makes this thread's collector feel `bytes` of shared memory. V8 does not count a SharedArrayBuffer, so it would see
 * no reason to free one. It does count an ArrayBuffer, and a resizable one gets fresh pages from the system, which
 * take no physical memory as long as nothing touches them.
 */
export function weigh(bytes: number): void {
  for (owed += bytes; owed >= UNIT_BYTES; owed -= UNIT_BYTES) {
    if (kept.push(new ResizableBuffer(UNIT_BYTES, { maxByteLength: UNIT_BYTES })) > KEPT_UNITS) kept.shift();
  }
}
