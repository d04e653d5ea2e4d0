import CRC32 from "crc-32";
// The entry for Node adds only worker threads, which some bundlers cannot follow.
import { Gunzip, type Inflate } from "fflate/browser";
import { MatrixFileError } from "./common/errors.ts";
import { MAX_FILE_BYTES } from "./common/limits.ts";
import type { Source } from "./common/source.ts";

/** Deflate expands by at most this factor. */
const MAX_RATIO = 1032;
/** Small, so that one step cannot run far past a limit: it gives at most 17 MB. */
const STEP_BYTES = 2 ** 14;
/** A deflate stream gives some output long before this, and fflate copies all such input again at each step. */
const MAX_IDLE_BYTES = 2 ** 20;
const GZIP_FRAME_BYTES = 18;

export const EXPANSION_LIMIT: string = `the limit is ${MAX_FILE_BYTES / 1e6} MB`;

export function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / 1e6)} MB`;
}

/** The length and CRC-32 of the bytes seen so far. gzip and zip both record them, and fflate checks neither. */
export class Checksum {
  length = 0;
  #crc = 0;

  add(chunk: Uint8Array): void {
    this.length += chunk.length;
    this.#crc = CRC32.buf(chunk, this.#crc);
  }

  matches(length: number, crc: number): boolean {
    return this.length === length && this.#crc >>> 0 === crc;
  }
}

/** Feeds `inflater` a step at a time, and gives what comes out of each. `onChunk` sees it as it comes. */
export function* inflateSteps(
  inflater: Gunzip | Inflate,
  bytes: Uint8Array,
  damaged: () => Error,
  onChunk?: (chunk: Uint8Array) => void,
): Generator<Uint8Array, void> {
  const ready: Uint8Array[] = [];
  inflater.ondata = (chunk) => {
    onChunk?.(chunk);
    if (chunk.length > 0) ready.push(chunk);
  };
  let idle = 0;
  for (let start = 0; start < bytes.length; start += STEP_BYTES) {
    try {
      inflater.push(bytes.subarray(start, start + STEP_BYTES), start + STEP_BYTES >= bytes.length);
    } catch (error) {
      throw error instanceof MatrixFileError ? error : damaged();
    }
    idle = ready.length === 0 ? idle + STEP_BYTES : 0;
    if (idle > MAX_IDLE_BYTES) throw damaged();
    yield* ready.splice(0);
  }
}

export function concatenate(chunks: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}

/** The content of a gzip file, which may be several members one after another. */
export function gunzip(source: Source, bytes: Uint8Array): Uint8Array {
  const damaged = (): Error => source.error("the gzip file is damaged or cut short; copy or compress it again");
  if (bytes.length < GZIP_FRAME_BYTES) throw damaged();
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const declared = view.getUint32(bytes.length - 4, true);
  if (declared > MAX_RATIO * bytes.length) throw damaged();
  if (declared > MAX_FILE_BYTES) {
    const cause = `the gzip file says that it expands to ${megabytes(declared)}, and ${EXPANSION_LIMIT}`;
    throw source.error(`${cause}; it is too large, or was cut short`);
  }

  let member = new Checksum();
  const endMember = (end: number): void => {
    if (!member.matches(view.getUint32(end - 4, true), view.getUint32(end - 8, true))) throw damaged();
    member = new Checksum();
  };
  // The declared size is only the last member's, and may be false.
  let total = 0;
  const countChunk = (chunk: Uint8Array): void => {
    total += chunk.length;
    if (total > MAX_FILE_BYTES) throw source.error(`the gzip file expands too far: ${EXPANSION_LIMIT}`);
    member.add(chunk);
  };
  const inflater = new Gunzip();
  inflater.onmember = endMember;
  const chunks = [...inflateSteps(inflater, bytes, damaged, countChunk)];
  endMember(bytes.length);
  return concatenate(chunks);
}
