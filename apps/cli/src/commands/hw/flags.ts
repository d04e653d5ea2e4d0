import { type Configuration, type Emitted, type HardwareOptions, type MemoryOptions, PRESETS } from "@fame/fame-hw";
import { count } from "@fame/hemm/internal/words";
import { type Command, Option } from "commander";
import { parseNonNegativeInteger, parseNumber, parsePositiveInteger, parsePositiveNumber } from "../../flags/values.ts";
import { bytesText } from "../../terminal/text.ts";

export interface HardwareFlags extends Omit<HardwareOptions, "megahertz"> {
  readonly mhz?: number;
  readonly memoryMhz?: number;
  readonly memoryLatency?: number;
  readonly memoryStall?: number;
}

/** One depth for all the banks, or a list with one for each. */
function parseBankDepths(text: string): number | number[] {
  return text.includes(",") ? text.split(",").map(parsePositiveInteger) : parsePositiveInteger(text);
}

/** Adds the flags that describe the accelerator. `logNDefault` is the help's words for where N comes from. */
export function addHardwareFlags(command: Command, logNDefault = "the preset's, or with no preset the keys'"): void {
  const preset = new Option("--preset <NAME>", "where the other options start from (default: FAME-S)");
  command
    .optionsGroup("Hardware:")
    .addOption(preset.choices(Object.keys(PRESETS)))
    .option("--pes <COUNT>", "processing elements, 1 to 4", parsePositiveInteger)
    .option("--dp <LANES>", "modular ALUs in each PE, a power of two", parsePositiveInteger)
    .option(
      "--bank-limbs <DEPTH>",
      "limbs in each of the four banks: one number, or four such as 2,2,16,16",
      parseBankDepths,
    )
    .option("--uram-banks <COUNT>", "how many banks are URAM and not BRAM", parseNonNegativeInteger)
    .option(
      "--ports <COUNT>",
      "256-bit AXI ports for data (default: one for every 8 lanes, up to 32)",
      parsePositiveInteger,
    )
    .option("--log-n <BITS>", `log2 of the ring degree (default: ${logNDefault})`, parsePositiveInteger)
    .optionsGroup("Options:");
}

export function addTimingFlags(command: Command): void {
  command
    .optionsGroup("Timing:")
    .option("--mhz <CLOCK>", "the core clock (default: the preset's)", parsePositiveNumber)
    .option("--memory-mhz <CLOCK>", "the memory's clock (default: 450)", parsePositiveNumber)
    .option("--memory-latency <CYCLES>", "the memory's latency, in its own cycles (default: 48)", parsePositiveInteger)
    .option("--memory-stall <CHANCE>", "the chance that an AXI channel pauses in a cycle (default: 0.1)", parseNumber)
    .optionsGroup("Options:");
}

/** The library's options for the accelerator and the memory that the flags describe. */
export function machineOptionsOf(flags: HardwareFlags): { hardware: HardwareOptions; memory: MemoryOptions } {
  const { preset, logN, pes, dp, bankLimbs, uramBanks, ports } = flags;
  return {
    hardware: { preset, logN, pes, dp, bankLimbs, uramBanks, ports, megahertz: flags.mhz },
    memory: { megahertz: flags.memoryMhz, latency: flags.memoryLatency, stall: flags.memoryStall },
  };
}

export function hardwareText({ hardware, scratchpadBytes }: Pick<Emitted, "hardware" | "scratchpadBytes">): string {
  const { logN, pes, dp, ports } = hardware;
  const perPe = `${dp} lanes and ${bytesText(scratchpadBytes)} of scratchpad`;
  return `N = 2^${logN}, ${count(pes, "PE")} with ${perPe}, ${count(ports, "AXI port")}`;
}

export function cyclesText(cycles: number, { megahertz }: Configuration): string {
  const milliseconds = Number((cycles / megahertz / 1000).toPrecision(3));
  const time = milliseconds < 1000 ? `${milliseconds} ms` : `${Number((milliseconds / 1000).toPrecision(3))} s`;
  return `${cycles.toLocaleString("en-US")} cycles, ${time} at ${megahertz} MHz`;
}
