import { MAX_LOG_N, MIN_LOG_N } from "@fame/math/internal";
import { checkRange, formatValue, refuse, withDefaults } from "./checks.ts";

/** The width of the ALUs, and so of the largest prime. */
export const WORD_BITS = 54;
/** The banks of a scratchpad. */
export const BANKS = 4;
/** In memory a word takes 64 bits, so four cross a 256-bit port at a time. */
export const BEAT_WORDS = 4;
export const BEAT_BYTES = 32;
/** The longest burst that HBM takes. */
export const BURST_BEATS = 16;
export const BURST_BYTES = BURST_BEATS * BEAT_BYTES;

const HBM_PORTS = 32;
const MAX_PES = 4;
const MAX_DP = 512;
const FEWEST_ROWS = 4;
const MIN_BANK_LIMBS = 2;
const MAX_BANK_LIMBS = 64;
const LANES_PER_DEFAULT_PORT = 8;

export type PresetName = "FAME-S" | "FAME-M" | "FAME-L";

export interface HardwareOptions {
  /** Where the other options start from. Default: FAME-S. */
  readonly preset?: PresetName;
  /** log2 of the ring degree N. */
  readonly logN?: number;
  readonly pes?: number;
  /** Lanes in each PE. */
  readonly dp?: number;
  /** How many limbs each of a PE's four banks holds: one number for all, or four. */
  readonly bankLimbs?: number | readonly number[];
  /** How many banks, counted from the last, are URAM and not BRAM. */
  readonly uramBanks?: number;
  /** AXI data ports, for all PEs together. Default: one for every eight lanes, up to 32. */
  readonly ports?: number;
  /** The core clock. It turns cycles into time, and changes no logic. */
  readonly megahertz?: number;
}

/** Every option, as settled. It can be given again as options. */
export interface Configuration extends Required<Omit<HardwareOptions, "preset" | "bankLimbs">> {
  readonly bankLimbs: readonly number[];
}

/** A checked configuration, with the sizes that follow from it. */
export interface Hardware extends Configuration {
  readonly logDp: number;
  /** A limb is this many rows of dp words, and one pass over it takes as many cycles. */
  readonly rows: number;
  readonly logRows: number;
  readonly portsPerPe: number;
  /** How many beats each of a PE's ports carries for one row. */
  readonly beatsPerRow: number;
  /** The size of one PE's scratchpad. */
  readonly scratchpadBytes: number;
}

const freezePreset = (preset: Omit<Configuration, "ports">): Omit<Configuration, "ports"> =>
  Object.freeze({ ...preset, bankLimbs: Object.freeze(preset.bankLimbs) });

/**
 * The paper's three accelerators. It gives their PEs, lanes, clocks and scratchpad sizes, but not the banks' depths.
 */
export const PRESETS: Readonly<Record<PresetName, Omit<Configuration, "ports">>> = Object.freeze({
  "FAME-S": freezePreset({ logN: 13, pes: 2, dp: 128, bankLimbs: [4, 4, 4, 4], uramBanks: 0, megahertz: 350 }),
  "FAME-M": freezePreset({ logN: 15, pes: 2, dp: 128, bankLimbs: [2, 2, 16, 16], uramBanks: 2, megahertz: 350 }),
  "FAME-L": freezePreset({ logN: 16, pes: 1, dp: 256, bankLimbs: [4, 4, 32, 32], uramBanks: 2, megahertz: 300 }),
});

const isPowerOfTwo = (value: number): boolean => Number.isInteger(Math.log2(value));

function checkClock(name: string, megahertz: number): void {
  if (!(Number.isFinite(megahertz) && megahertz >= 1 && megahertz <= 10_000))
    refuse(`${name} must be from 1 to 10000 MHz, not ${formatValue(megahertz)}.`);
}

/** One port for every eight lanes, as far as the HBM has a power of two for each PE. */
function defaultPortCount(pes: number, dp: number): number {
  const mostPerPe = 2 ** Math.floor(Math.log2(HBM_PORTS / pes));
  return pes * Math.max(1, Math.min(dp / LANES_PER_DEFAULT_PORT, mostPerPe));
}

function checkPorts(ports: number, pes: number, dp: number): void {
  checkRange("The number of ports", ports, pes, HBM_PORTS, "each PE needs one, and the HBM has 32");
  if (!Number.isInteger(ports / pes) || !isPowerOfTwo(ports / pes))
    refuse(`${ports} ports cannot serve ${pes} PEs: each PE needs the same number, a power of two.`);
  if ((ports / pes) * BEAT_WORDS > dp) {
    refuse(
      `${ports} ports bring each PE ${(ports / pes) * BEAT_WORDS} words a cycle, and its banks take only dp = ${dp}. ` +
        `Use at most ${(pes * dp) / BEAT_WORDS} ports.`,
    );
  }
}

/**
 * The hardware that the options describe. An impossible one is refused, with the reason. `defaultLogN` applies where
 * the options name neither a preset nor `logN`.
 */
export function configure(options: HardwareOptions = {}, defaultLogN?: number): Hardware {
  const preset = options?.preset ?? "FAME-S";
  if (!Object.hasOwn(PRESETS, preset))
    refuse(`There is no preset ${JSON.stringify(preset)}. Choose from: ${Object.keys(PRESETS).join(", ")}.`);
  const defaults = { preset, ...PRESETS[preset], ports: undefined as number | undefined };
  if (defaultLogN !== undefined && options?.preset === undefined) defaults.logN = defaultLogN;
  const { logN, pes, dp, uramBanks, megahertz, ...rest } = withDefaults<HardwareOptions>(
    "hardware",
    defaults,
    options,
  ) as typeof defaults;
  checkRange("logN", logN, MIN_LOG_N, MAX_LOG_N, "those are the rings that the software has");
  checkRange("The number of PEs", pes, 1, MAX_PES, "an instruction can name no more to wait for");
  checkRange("dp", dp, BEAT_WORDS, MAX_DP, "a row is at least one AXI beat, and 512 ALUs outgrow any FPGA's DSPs");
  if (!isPowerOfTwo(dp)) refuse(`dp must be a power of two, not ${dp}: the switches pair lanes by their index bits.`);
  const rows = 2 ** logN / dp;
  if (rows < FEWEST_ROWS) {
    refuse(
      `dp = ${dp} is too wide for N = 2^${logN}: a limb must stream as at least ${FEWEST_ROWS} rows. ` +
        `Use a dp of at most ${2 ** logN / FEWEST_ROWS}.`,
    );
  }
  const bankLimbs = Array.isArray(rest.bankLimbs) ? [...rest.bankLimbs] : new Array(BANKS).fill(rest.bankLimbs);
  if (bankLimbs.length !== BANKS) refuse(`The scratchpad has four banks, not ${bankLimbs.length}. Give 1 or 4 depths.`);
  for (const limbs of bankLimbs)
    checkRange(
      "A bank's depth in limbs",
      limbs,
      MIN_BANK_LIMBS,
      MAX_BANK_LIMBS,
      "prefetch needs two, and an instruction can name 64",
    );
  checkRange("The number of URAM banks", uramBanks, 0, BANKS, "there are four banks");
  checkClock("The clock", megahertz);
  const ports = rest.ports ?? defaultPortCount(pes, dp);
  checkPorts(ports, pes, dp);
  return Object.freeze({
    logN,
    pes,
    dp,
    bankLimbs: Object.freeze(bankLimbs),
    uramBanks,
    ports,
    megahertz,
    rows,
    logDp: Math.log2(dp),
    logRows: Math.log2(rows),
    portsPerPe: ports / pes,
    beatsPerRow: (dp * pes) / (ports * BEAT_WORDS),
    scratchpadBytes: (bankLimbs.reduce((a, b) => a + b) * 2 ** logN * WORD_BITS) / 8,
  });
}

/** The hardware's options, without the sizes that follow from them. */
export function configurationOf({ logN, pes, dp, bankLimbs, uramBanks, ports, megahertz }: Hardware): Configuration {
  return { logN, pes, dp, bankLimbs, uramBanks, ports, megahertz };
}

/** The off-chip memory, for the test bench and the model alike. The latency and the stalls are assumptions. */
export interface MemoryOptions {
  /** Default: 450, the clock of the U280's HBM ports. */
  readonly megahertz?: number;
  /** Memory cycles from an address to its first data, or from the last data to the response. Default: 48. */
  readonly latency?: number;
  /** The chance that a channel pauses in any one cycle. Default: 0.1. */
  readonly stall?: number;
}

export type MemoryTiming = Required<MemoryOptions>;

/** The memory that the options describe, with the defaults filled in. */
export function configureMemory(options: MemoryOptions = {}): MemoryTiming {
  const timing = withDefaults("memory", { megahertz: 450, latency: 48, stall: 0.1 }, options);
  checkClock("The memory clock", timing.megahertz);
  checkRange("The memory latency", timing.latency, 1, 200, "the ports keep too few bursts in flight for more");
  if (!(Number.isFinite(timing.stall) && timing.stall >= 0 && timing.stall <= 0.9))
    refuse(`The stall rate must be from 0 to 0.9, not ${formatValue(timing.stall)}.`);
  return timing;
}
