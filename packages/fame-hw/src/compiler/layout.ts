import { BEAT_BYTES, BEAT_WORDS, BURST_BEATS, BURST_BYTES, type Hardware } from "../spec/configuration.ts";

/** The rows of a limb whose words each stand for 2^shift. */
export function rowsOf({ rows }: Hardware, shift: number): number {
  return Math.max(1, rows >> shift);
}

/** The bytes that cross the ports for a limb of some rows. */
export function bytesMoved({ dp }: Hardware, rows: number): number {
  return (rows * dp * BEAT_BYTES) / BEAT_WORDS;
}

/** The bytes that a limb of some rows spans in memory: whole bursts, one for each port in turn. */
export function bytesSpanned({ beatsPerRow, portsPerPe }: Hardware, rows: number): number {
  return Math.ceil((rows * beatsPerRow) / BURST_BEATS) * portsPerPe * BURST_BYTES;
}

/** Where word `index` of a limb lies, in 64-bit words from its start. Each port brings four neighbouring lanes. */
export function wordOffset({ portsPerPe }: Hardware, index: number): number {
  const group = Math.floor(index / BEAT_WORDS);
  const port = group % portsPerPe;
  const beat = Math.floor(group / portsPerPe);
  const burst = Math.floor(beat / BURST_BEATS) * portsPerPe + port;
  return (burst * BURST_BEATS + (beat % BURST_BEATS)) * BEAT_WORDS + (index % BEAT_WORDS);
}
