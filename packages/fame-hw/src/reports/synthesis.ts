import { aluPair } from "../design/alu.ts";
import { permutationNetwork } from "../design/network.ts";
import { bank, banksOf } from "../design/scratchpad.ts";
import type { Design } from "../dsl/index.ts";
import { BEAT_WORDS, configure, PRESETS, type PresetName } from "../spec/configuration.ts";
import { synthesize, type Utilization } from "../tools/yosys.ts";
import { picked, table } from "./table.ts";

const COLUMNS = { dsps: "DSP", brams: "BRAM", urams: "URAM", luts: "LUT", flipFlops: "FF" } as const;
const KINDS = Object.keys(COLUMNS) as (keyof Utilization)[];

/** The paper's resource table, after place-and-route with Vivado, in the order of COLUMNS. */
const PUBLISHED: Readonly<Record<PresetName, readonly number[]>> = {
  "FAME-S": [5376, 1024, 0, 636_000, 998_000],
  "FAME-M": [5376, 640, 192, 701_000, 1_147_000],
  "FAME-L": [5376, 3328, 672, 803_000, 1_660_000],
};

/** Yosys's counts for the ALUs, the network and the banks, and those times how many each preset has. */
export async function synthesis(only: readonly string[]): Promise<void> {
  const chosen = picked(Object.entries(PRESETS) as [PresetName, unknown][], only);
  const blockRow = table("Block", ...Object.values(COLUMNS));
  const known = new Map<string, Utilization>();
  const totals: [PresetName, number[]][] = [];
  for (const [preset] of chosen) {
    const hardware = configure({ preset });
    const { pes, dp } = hardware;
    const total = KINDS.map(() => 0);
    const add = async (name: string, copies: number, design: () => Design): Promise<void> => {
      const counts = known.get(name) ?? (await synthesize(design()));
      if (!known.has(name)) blockRow(name, ...KINDS.map((kind) => counts[kind]));
      known.set(name, counts);
      for (const [i, kind] of KINDS.entries()) total[i] += copies * counts[kind];
    };
    await add("Two ALUs", (pes * dp) / 2, aluPair);
    for (const { depth, style } of banksOf(hardware))
      await add(`Four lanes of a bank, ${depth} rows, ${style} RAM`, (pes * dp) / BEAT_WORDS, () =>
        bank(BEAT_WORDS, depth, style),
      );
    await add(`Network, dp = ${dp}`, pes, () => permutationNetwork(hardware));
    totals.push([preset, total]);
  }
  console.log();
  const presetRow = table("Preset", "Source", ...Object.values(COLUMNS));
  for (const [preset, total] of totals) {
    presetRow(preset, "These blocks, scaled", ...total);
    presetRow(preset, "Published, whole design", ...PUBLISHED[preset]);
  }
}
