import { type Configuration, type Emitted, type HardwareOptions, type MemoryOptions, PRESETS } from "@fame/fame-hw";
import { count } from "@fame/hemm/internal/words";
import { type Command, InvalidArgumentError, Option } from "commander";
import { positiveNumber, realNumber, wholeNumber } from "../../flags/options.ts";
import { bytesText } from "../../terminal/text.ts";

export interface HardwareFlags extends Omit<HardwareOptions, "megahertz"> {
  readonly mhz?: number;
  readonly memoryMhz?: number;
  readonly memoryLatency?: number;
  readonly memoryStall?: number;
}

export function countFromZero(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 0 or more.");
}

function depths(text: string): number | number[] {
  return text.includes(",") ? text.split(",").map(wholeNumber) : wholeNumber(text);
}

/** `ring` says where N comes from by default. */
export function addHardwareFlags(command: Command, ring = "the preset's, or with no preset the keys'"): void {
  const preset = new Option("--preset <NAME>", "where the other options start from (default: FAME-S)");
  command
    .optionsGroup("Hardware:")
    .addOption(preset.choices(Object.keys(PRESETS)))
    .option("--pes <COUNT>", "processing elements, 1 to 4", wholeNumber)
    .option("--dp <LANES>", "modular ALUs in each PE, a power of two", wholeNumber)
    .option("--bank-limbs <DEPTH>", "limbs in each of the four banks: one number, or four such as 2,2,16,16", depths)
    .option("--uram-banks <COUNT>", "how many banks are URAM and not BRAM", countFromZero)
    .option("--ports <COUNT>", "256-bit AXI ports for data (default: one for every 8 lanes, up to 32)", wholeNumber)
    .option("--log-n <BITS>", `log2 of the ring degree (default: ${ring})`, wholeNumber)
    .optionsGroup("Options:");
}

export function addTimingFlags(command: Command): void {
  command
    .optionsGroup("Timing:")
    .option("--mhz <CLOCK>", "the core clock (default: the preset's)", positiveNumber)
    .option("--memory-mhz <CLOCK>", "the memory's clock (default: 450)", positiveNumber)
    .option("--memory-latency <CYCLES>", "the memory's latency, in its own cycles (default: 48)", wholeNumber)
    .option("--memory-stall <CHANCE>", "the chance that an AXI channel pauses in a cycle (default: 0.1)", realNumber)
    .optionsGroup("Options:");
}

export function targetOf(flags: HardwareFlags): { hardware: HardwareOptions; memory: MemoryOptions } {
  const { preset, logN, pes, dp, bankLimbs, uramBanks, ports } = flags;
  return {
    hardware: { preset, logN, pes, dp, bankLimbs, uramBanks, ports, megahertz: flags.mhz },
    memory: { megahertz: flags.memoryMhz, latency: flags.memoryLatency, stall: flags.memoryStall },
  };
}

export function hardwareText({ hardware, scratchpadBytes }: Pick<Emitted, "hardware" | "scratchpadBytes">): string {
  const { logN, pes, dp, ports } = hardware;
  const each = `${dp} lanes and ${bytesText(scratchpadBytes)} of scratchpad`;
  return `N = 2^${logN}, ${count(pes, "PE")} with ${each}, ${count(ports, "AXI port")}`;
}

export function cyclesText(cycles: number, { megahertz }: Configuration): string {
  const milliseconds = Number((cycles / megahertz / 1000).toPrecision(3));
  const time = milliseconds < 1000 ? `${milliseconds} ms` : `${Number((milliseconds / 1000).toPrecision(3))} s`;
  return `${cycles.toLocaleString("en-US")} cycles, ${time} at ${megahertz} MHz`;
}
