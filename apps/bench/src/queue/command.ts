import { Command, InvalidArgumentError, Option } from "commander";
import { describeProvenance, provenanceOf } from "../provenance.ts";
import { withScratchFolder } from "../scratch.ts";
import { measureQueue } from "./measure.ts";
import { renderReport } from "./report.ts";

function parseRoundCount(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1 to 999.");
}

export function queueCommand(): Command {
  return new Command("queue")
    .description("Time a product on one worker and on two, and project to a hundred. It needs redis-server")
    .addOption(new Option("--size <SIDE>", "of the matrices").choices(["256", "512", "1024"]).default("1024"))
    .option("--rounds <COUNT>", "how often each is timed", parseRoundCount, 5)
    .action(async ({ size, rounds }: { size: string; rounds: number }) => {
      const provenance = await provenanceOf(`npm run bench:queue -- --size ${size} --rounds ${rounds}`);
      const measurements = await withScratchFolder((folder) => measureQueue(folder, Number(size), rounds));
      console.log(`${describeProvenance(provenance)}\n\n${renderReport(measurements)}`);
    });
}
