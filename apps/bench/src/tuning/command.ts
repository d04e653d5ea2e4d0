import { PAPER_SETS } from "@fame/ckks";
import { useBackend } from "@fame/hemm";
import { Argument, Command } from "commander";
import { describeProvenance, provenanceOf } from "../provenance.ts";
import { floorTable } from "./floor.ts";
import { compareHlt, hltTable } from "./hlt.ts";
import { plainTable } from "./plain.ts";
import { setCTable } from "./set-c.ts";
import { threadsTable } from "./threads.ts";

/** How many diagonals the HLTs are compared on: enough to show the saving, with about 2 GB of keys at Set-C. */
const DIAGONALS = 16;

const PARTS: Readonly<Record<string, () => Promise<string>>> = {
  floor() {
    useBackend({ threads: 1 });
    return floorTable();
  },
  async hlt() {
    useBackend({ threads: 1 });
    return hltTable(Object.entries(PAPER_SETS).map(([name, literal]) => compareHlt(name, literal, DIAGONALS)));
  },
  plain() {
    useBackend({ threads: 1 });
    return plainTable();
  },
  threads: threadsTable,
  "set-c": setCTable,
};

export function tuningCommand(): Command {
  return new Command("tuning")
    .description(
      "Measure the distance from the floor, MO-HLT against the plain HLT, plaintext operands, two threads, or 160 cubed at Set-C's size (14 GB)",
    )
    .addArgument(new Argument("<part>", "what to measure").choices(Object.keys(PARTS)))
    .action(async (part: string) => {
      const provenance = await provenanceOf(`npm run bench:tuning -- ${part}`);
      console.log(`${describeProvenance(provenance)}\n\n${await PARTS[part]()}`);
    });
}
