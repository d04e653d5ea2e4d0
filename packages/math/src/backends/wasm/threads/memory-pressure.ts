const UNIT_BYTES = 2 ** 23;
/** Enough for a unit to outlive the minor collections, since only a major one frees the slabs that matter. */
const KEPT_UNITS = 8;

const ResizableBuffer = ArrayBuffer as new (bytes: number, options: { maxByteLength: number }) => ArrayBuffer;

const keptUnits: ArrayBuffer[] = [];
let unreportedBytes = 0;

/**
 * Tells this thread's garbage collector of `bytes` of new shared memory. V8 does not count a SharedArrayBuffer, so it
 * would see no reason to free one. It does count an ArrayBuffer, and a resizable one gets fresh pages from the system,
 * which take no physical memory as long as nothing touches them.
 */
export function addMemoryPressure(bytes: number): void {
  unreportedBytes += bytes;
  while (unreportedBytes >= UNIT_BYTES) {
    keptUnits.push(new ResizableBuffer(UNIT_BYTES, { maxByteLength: UNIT_BYTES }));
    if (keptUnits.length > KEPT_UNITS) keptUnits.shift();
    unreportedBytes -= UNIT_BYTES;
  }
}
