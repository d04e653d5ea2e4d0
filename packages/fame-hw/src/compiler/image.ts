import { invertMod, type Ring, reverseBits } from "@fame/math/internal";
import { BURST_BYTES, type Hardware } from "../spec/configuration.ts";
import { INSTRUCTION_WORDS, PAGE_INSTRUCTIONS } from "../spec/isa.ts";
import type { Executable } from "./compile.ts";
import { bytesSpanned, rowsOf, wordOffset } from "./layout.ts";
import type { ValueId } from "./trace.ts";

const PAGE_WORDS = PAGE_INSTRUCTIONS * INSTRUCTION_WORDS;

/** Bytes to put at an address. Whatever no segment covers is zero. */
export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

/** The twiddles of one prime: word i is the root, or its inverse, to the power of i with its bits reversed. */
function twiddleTable({ logN, n, primes, roots }: Ring, prime: number, inverse: boolean): BigUint64Array {
  const q = primes[prime];
  const root = inverse ? invertMod(roots[prime], q) : roots[prime];
  const table = new BigUint64Array(n);
  let power = 1n;
  for (let i = 0; i < n; i++) {
    table[reverseBits(i, logN)] = power;
    power = (power * root) % q;
  }
  return table;
}

function wordOffsets(hardware: Hardware): Uint32Array {
  return Uint32Array.from({ length: 2 ** hardware.logN }, (_, i) => wordOffset(hardware, i));
}

/** The bytes that the instructions span. The units' pages are interleaved, so each spans as many as the longest. */
export function codeBytes({ streams }: Executable): number {
  const mostPages = Math.max(...streams.map(({ length }) => Math.ceil(length / PAGE_WORDS)));
  return streams.length * mostPages * BURST_BYTES;
}

/** What the host puts in memory before the start: inputs, keys, masks, twiddles and instructions. */
export function* imageOf(executable: Executable): Generator<Segment> {
  const { hardware, trace, streams, addresses, entry } = executable;
  const offsets = wordOffsets(hardware);
  for (const [value, contents] of trace.contents) {
    if (addresses[value] < 0) continue;
    const words =
      "twiddlesFor" in contents ? twiddleTable(trace.ring, contents.twiddlesFor, contents.inverse) : contents.words;
    const bytes = new Uint8Array(bytesSpanned(hardware, rowsOf(hardware, trace.shiftOf(value))));
    const laidOut = new BigUint64Array(bytes.buffer);
    for (let i = 0; i < words.length; i++) laidOut[offsets[i]] = words[i];
    yield { address: addresses[value], bytes };
  }
  const code = new Uint32Array(codeBytes(executable) / Uint32Array.BYTES_PER_ELEMENT);
  streams.forEach((stream, unit) => {
    for (let at = 0; at < stream.length; at += PAGE_WORDS)
      code.set(stream.subarray(at, at + PAGE_WORDS), at * streams.length + unit * PAGE_WORDS);
  });
  yield { address: entry, bytes: new Uint8Array(code.buffer) };
}

/** Where each output lies once the accelerator is done. */
export function outputSpans({ hardware, trace, addresses }: Executable): { address: number; length: number }[] {
  return trace.outputs.map((value) => ({ address: addresses[value], length: bytesSpanned(hardware, hardware.rows) }));
}

/** The outputs' words, from the bytes of `outputSpans`. */
export function readOutputs(
  { hardware, trace }: Executable,
  spans: readonly Uint8Array[],
): Map<ValueId, BigUint64Array> {
  const offsets = wordOffsets(hardware);
  const entries = trace.outputs.map((value, i): [ValueId, BigUint64Array] => {
    const laidOut = new BigUint64Array(Uint8Array.from(spans[i]).buffer);
    return [value, BigUint64Array.from(offsets, (offset) => laidOut[offset])];
  });
  return new Map(entries);
}
