import { type Estimate, estimate, HBM_BYTES } from "@fame/fame-hw";
import type { Command } from "commander";
import {
  type AlgorithmFlags,
  addExamples,
  addKeyFlags,
  type KeyFlags,
  keyOptionsOf,
  productShape,
} from "../../flags/options.ts";
import { setAction } from "../../run/action.ts";
import { bytesText, type Row, table } from "../../terminal/text.ts";
import { addHardwareFlags, addTimingFlags, cyclesText, type HardwareFlags, hardwareText, targetOf } from "./flags.ts";

function rowsOf(cost: Estimate): Row[] {
  const { hardware, cycles, loadedBytes: loaded, capacityBytes: capacity } = cost;
  const kinds = Object.entries({
    keys: loaded.key,
    masks: loaded.mask,
    twiddles: loaded.twiddle,
    spills: loaded.temporary,
  });
  return [
    ["Hardware", hardwareText(cost)],
    ["Latency", `${cyclesText(cycles, hardware)} (modelled)`],
    ["ALUs busy", `${Math.round((100 * cost.busyCycles) / cycles / hardware.pes)}%`],
    [
      "Read",
      `${bytesText(cost.bytesRead)} (${kinds.map(([kind, bytes]) => `${kind} ${bytesText(bytes)}`).join(", ")})`,
    ],
    ["Written", bytesText(cost.bytesWritten)],
    ["Between PEs", bytesText(cost.busBytes)],
    ["Key capacity", `${bytesText(capacity.key)} (${cost.switchingKeys} switching keys)`],
    ["All memory", bytesText(capacity.total)],
  ];
}

export function defineEstimate(command: Command): void {
  command
    .description("Compile one product for the accelerator, with no keys or data, and model its cycles and traffic.")
    .option("--shape <MxLxN>", "an M x L matrix times an L x N one (default: 64x64x64)", productShape)
    .option("--algorithm <NAME>", 'as for "fame keygen" (default: tile)')
    .option("--hlt <METHOD>", "how general and the baselines run a linear transform: plain, mo-hlt or bsgs")
    .option("--params <SET>", "paper-a, paper-b or paper-c, in place of the secure choice");
  addKeyFlags(command);
  addHardwareFlags(command);
  addTimingFlags(command);
  addExamples(
    command,
    "fame hw estimate --shape 128x64x64 --pes 1",
    "fame hw estimate --shape 160x160x160 --algorithm general --hlt mo-hlt --params paper-c --preset FAME-L",
  );
  setAction<HardwareFlags & KeyFlags & AlgorithmFlags>(command, async ({ options, warn }) => {
    const cost = await estimate({ ...keyOptionsOf(options), allowInsecure: true, ...targetOf(options) });
    if (cost.capacityBytes.total > HBM_BYTES) {
      const needed = bytesText(cost.capacityBytes.total);
      warn(`This needs ${needed} of memory, and an Alveo U280 has 8 GiB of HBM. The latency assumes that it all fits.`);
    }
    return { fields: cost, text: table(rowsOf(cost)) };
  });
}
