import { Inflate } from "fflate/browser";
import { quote } from "./common/errors.ts";
import { MAX_FILE_BYTES } from "./common/limits.ts";
import type { Source } from "./common/source.ts";
import { Checksum, concatenate, EXPANSION_LIMIT, inflateSteps, megabytes } from "./inflate.ts";

interface Entry {
  readonly encrypted: boolean;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  /** Where its local header starts. */
  readonly offset: number;
}

const SIGNATURE = { local: 0x04034b50, entry: 0x02014b50, end: 0x06054b50, zip64Locator: 0x07064b50 } as const;
const STORED = 0;
const DEFLATED = 8;
const END_BYTES = 22;
const MAX_COMMENT_BYTES = 0xffff;
/** Stands in a 32-bit field whose value is in the entry's zip64 block. */
const IN_ZIP64 = 0xffffffff;
const STORED_STEP_BYTES = 2 ** 20;

/**
 * A zip archive, whose files expand only when asked for. The directory is read here because fflate's reader does not
 * give the checksums, and without them a flipped bit is a wrong number.
 */
export class Archive {
  readonly #source: Source;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #entries: ReadonlyMap<string, Entry>;
  readonly #opened = new Set<Entry>();
  #expandedBytes = 0;

  constructor(source: Source, bytes: Uint8Array) {
    this.#source = source;
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.#entries = this.#readDirectory();
  }

  get names(): string[] {
    return [...this.#entries.keys()];
  }

  has(name: string): boolean {
    return this.#entries.has(name);
  }

  read(name: string): Uint8Array {
    return concatenate([...this.chunks(name)]);
  }

  /** A file's bytes. They are known to be whole only once the last has been taken. */
  *chunks(name: string): Generator<Uint8Array, void> {
    const entry = this.#open(name);
    if (this.#uint(entry.offset, 4) !== SIGNATURE.local) throw this.#damaged();
    const start = entry.offset + 30 + this.#uint(entry.offset + 26, 2) + this.#uint(entry.offset + 28, 2);
    const packed = this.#bytes.subarray(start, start + entry.packedSize);
    const chunks = entry.method === STORED ? slices(packed) : inflateSteps(new Inflate(), packed, this.#damaged);
    const checksum = new Checksum();
    for (const chunk of chunks) {
      checksum.add(chunk);
      if (checksum.length > entry.size) throw this.#damaged();
      yield chunk;
    }
    if (!checksum.matches(entry.size, entry.crc)) throw this.#damaged();
  }

  /** The entry of a file that can be expanded, and that keeps all those opened so far within the limit. */
  #open(name: string): Entry {
    const source = this.#source;
    const entry = this.#entries.get(name);
    if (!entry) throw source.error(`the archive is damaged: it lacks ${quote(name)}`);
    if (entry.encrypted) throw source.error("the archive has a password; save it without one");
    if (entry.method !== STORED && entry.method !== DEFLATED) {
      throw source.error(`the archive uses compression method ${entry.method}; save it with deflate, or with none`);
    }
    if (!this.#opened.has(entry)) this.#expandedBytes += entry.size;
    this.#opened.add(entry);
    if (this.#expandedBytes > MAX_FILE_BYTES) {
      const cause = `reading ${quote(name)} would expand the file to ${megabytes(this.#expandedBytes)}`;
      throw source.error(`${cause}, and ${EXPANSION_LIMIT}; save a smaller matrix, or save it as .npy`);
    }
    return entry;
  }

  #readDirectory(): Map<string, Entry> {
    const { start, length } = this.#findDirectory();
    const decoder = new TextDecoder();
    const entries = new Map<string, Entry>();
    for (let i = 0, at = start; i < length; i++) {
      if (this.#uint(at, 4) !== SIGNATURE.entry) throw this.#damaged();
      const nameEnd = at + 46 + this.#uint(at + 28, 2);
      const extraEnd = nameEnd + this.#uint(at + 30, 2);
      const name = decoder.decode(this.#bytes.subarray(at + 46, nameEnd));
      if (entries.has(name)) throw this.#source.error(`the archive holds ${quote(name)} twice; save it again`);
      entries.set(name, this.#readEntry(at, nameEnd, extraEnd));
      at = extraEnd + this.#uint(at + 32, 2);
    }
    return entries;
  }

  #findDirectory(): { start: number; length: number } {
    const last = this.#bytes.length - END_BYTES;
    let end = last;
    while (this.#uint(end, 4) !== SIGNATURE.end) {
      if (last - end >= MAX_COMMENT_BYTES) throw this.#damaged();
      end--;
    }
    if (end < 20 || this.#uint(end - 20, 4) !== SIGNATURE.zip64Locator) {
      return { start: this.#uint(end + 16, 4), length: this.#uint(end + 10, 2) };
    }
    const zip64End = this.#uint(end - 12, 8);
    return { start: this.#uint(zip64End + 48, 8), length: this.#uint(zip64End + 32, 8) };
  }

  #readEntry(at: number, extraStart: number, extraEnd: number): Entry {
    let block = extraStart;
    while (block < extraEnd && this.#uint(block, 2) !== 1) block += 4 + this.#uint(block + 2, 2);
    // The zip64 block holds only the fields that overflowed, in the order in which they are read below.
    let next = block + 4;
    const field = (offset: number): number => {
      const value = this.#uint(at + offset, 4);
      if (value !== IN_ZIP64 || block >= extraEnd) return value;
      next += 8;
      return this.#uint(next - 8, 8);
    };
    return {
      encrypted: (this.#uint(at + 8, 2) & 1) === 1,
      method: this.#uint(at + 10, 2),
      crc: this.#uint(at + 16, 4),
      size: field(24),
      packedSize: field(20),
      offset: field(42),
    };
  }

  #uint(at: number, width: 2 | 4 | 8): number {
    if (at < 0 || at + width > this.#bytes.length) throw this.#damaged();
    if (width === 8) return Number(this.#view.getBigUint64(at, true));
    return width === 4 ? this.#view.getUint32(at, true) : this.#view.getUint16(at, true);
  }

  readonly #damaged = (): Error =>
    this.#source.error("the file is a zip archive, as .xlsx and .npz are, but damaged or cut short; copy it again");
}

function* slices(bytes: Uint8Array): Generator<Uint8Array, void> {
  for (let at = 0; at < bytes.length; at += STORED_STEP_BYTES) yield bytes.subarray(at, at + STORED_STEP_BYTES);
}
