import { type Estimate, estimate, HBM_BYTES } from "@fame/fame-hw";
import type { Command } from "commander";
import { addExamples } from "../../flags/common.ts";
import { type AlgorithmFlags, addKeyFlags, type KeyFlags, keyOptionsOf } from "../../flags/key-flags.ts";
import { parseShape } from "../../flags/values.ts";
import { setAction } from "../../run/action.ts";
import { bytesText, formatTable, type Row } from "../../terminal/text.ts";
import {
  addHardwareFlags,
  addTimingFlags,
  cyclesText,
  type HardwareFlags,
  hardwareText,
  machineOptionsOf,
} from "./flags.ts";

function estimateRows(cost: Estimate): Row[] {
  const { hardware, cycles, loadedBytes: loaded, capacityBytes: capacity } = cost;
  const busyPercent = Math.round((100 * cost.busyCycles) / cycles / hardware.pes);
  const reads = [
    `keys ${bytesText(loaded.key)}`,
    `masks ${bytesText(loaded.mask)}`,
    `twiddles ${bytesText(loaded.twiddle)}`,
    `spills ${bytesText(loaded.temporary)}`,
  ];
  return [
    ["Hardware", hardwareText(cost)],
    ["Latency", `${cyclesText(cycles, hardware)} (modelled)`],
    ["ALUs busy", `${busyPercent}%`],
    ["Read", `${bytesText(cost.bytesRead)} (${reads.join(", ")})`],
    ["Written", bytesText(cost.bytesWritten)],
    ["Between PEs", bytesText(cost.busBytes)],
    ["Key capacity", `${bytesText(capacity.key)} (${cost.switchingKeys} switching keys)`],
    ["All memory", bytesText(capacity.total)],
  ];
}

export function defineEstimate(command: Command): void {
  command
    .description("Compile one product for the accelerator, with no keys or data, and model its cycles and traffic.")
    .option("--shape <MxLxN>", "an M x L matrix times an L x N one (default: 64x64x64)", parseShape)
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
    const cost = await estimate({ ...keyOptionsOf(options), allowInsecure: true, ...machineOptionsOf(options) });
    if (cost.capacityBytes.total > HBM_BYTES) {
      const needed = bytesText(cost.capacityBytes.total);
      warn(`This needs ${needed} of memory, and an Alveo U280 has 8 GiB of HBM. The latency assumes that it all fits.`);
    }
    return { fields: cost, text: formatTable(estimateRows(cost)) };
  });
}
