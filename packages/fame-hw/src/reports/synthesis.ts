import { aluPair } from "../design/alu.ts";
import { permutationNetwork } from "../design/network.ts";
import { bank, banksOf } from "../design/scratchpad.ts";
import type { Design } from "../dsl/index.ts";
import { BEAT_WORDS, configure, type Hardware, PRESETS } from "../spec/configuration.ts";
import { synthesize, type Utilization } from "../tools/yosys.ts";
import { selectNames, startTable } from "./table.ts";

const COLUMNS = { dsps: "DSP", brams: "BRAM", urams: "URAM", luts: "LUT", flipFlops: "FF" } as const;
const RESOURCES = Object.keys(COLUMNS) as (keyof Utilization)[];

/** A part that is synthesised alone. Its name gives all that it depends on. */
interface Block {
  readonly name: string;
  readonly copies: number;
  readonly build: () => Design;
}

function blocksOf(hardware: Hardware): Block[] {
  const { pes, dp } = hardware;
  return [
    { name: "Two ALUs", copies: (pes * dp) / 2, build: aluPair },
    ...banksOf(hardware).map(({ depth, style }) => ({
      name: `Four lanes of a bank, ${depth} rows, ${style} RAM`,
      copies: (pes * dp) / BEAT_WORDS,
      build: () => bank(BEAT_WORDS, depth, style),
    })),
    { name: `Network, dp = ${dp}`, copies: pes, build: () => permutationNetwork(hardware) },
  ];
}

/** Prints Yosys's counts for the ALUs, the network and the banks, and then their totals in each preset. */
export async function reportSynthesis(wanted: readonly string[]): Promise<void> {
  const presets = selectNames(PRESETS, wanted).map((preset) => ({ preset, blocks: blocksOf(configure({ preset })) }));
  const printBlock = startTable("Block", ...Object.values(COLUMNS));
  const counts: Record<string, Utilization> = {};
  for (const { name, build } of presets.flatMap(({ blocks }) => blocks)) {
    if (name in counts) continue;
    counts[name] = await synthesize(build());
    printBlock(name, ...RESOURCES.map((resource) => counts[name][resource]));
  }
  console.log();
  const printPreset = startTable("These blocks, scaled to", ...Object.values(COLUMNS));
  for (const { preset, blocks } of presets) {
    const totalOf = (resource: keyof Utilization): number =>
      blocks.reduce((sum, { name, copies }) => sum + copies * counts[name][resource], 0);
    printPreset(preset, ...RESOURCES.map(totalOf));
  }
}
