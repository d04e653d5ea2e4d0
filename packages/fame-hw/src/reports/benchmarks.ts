import type { Shape } from "@fame/hemm";
import { estimate } from "../estimate.ts";
import { digits, gigabytes, percent, table } from "./table.ts";

const SETS = [
  { parameters: "paper-a", preset: "FAME-S", side: 64 },
  { parameters: "paper-b", preset: "FAME-M", side: 128 },
  { parameters: "paper-c", preset: "FAME-L", side: 160 },
] as const;
const SHORT_SIDE = 16;

/** The paper's twelve benchmarks, or those named like 64-16-64, by its own algorithm. */
export async function benchmarks(only: readonly string[]): Promise<void> {
  const row = table(
    "m-l-n",
    "Hardware",
    "Cycles",
    "Latency (ms)",
    "ALUs busy",
    "Read (GB)",
    "Of it keys",
    "Written (GB)",
    "Keys",
    "Key capacity (GB)",
  );
  for (const { parameters, preset, side } of SETS) {
    const shapes: Shape[] = [
      [side, side, SHORT_SIDE],
      [side, SHORT_SIDE, side],
      [SHORT_SIDE, side, side],
      [side, side, side],
    ];
    for (const shape of shapes.filter((each) => only.length === 0 || only.includes(each.join("-")))) {
      const cost = await estimate({ shape, parameters, algorithm: "paper", hardware: { preset } });
      row(
        ...[shape.join("-"), preset, cost.cycles, digits(1000 * cost.seconds)],
        percent(cost.busyCycles / cost.cycles / cost.hardware.pes),
        ...[gigabytes(cost.bytesRead), percent(cost.loaded.key / cost.bytesRead), gigabytes(cost.bytesWritten)],
        ...[cost.switchingKeys, gigabytes(cost.capacity.key)],
      );
    }
  }
}
