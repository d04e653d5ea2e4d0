import { benchmarks, largest } from "./benchmarks.ts";
import { fullSize, reducedSize } from "./products.ts";
import { synthesis } from "./synthesis.ts";

/** The long runs behind the tables in docs/hardware-results.md. Further arguments pick rows. */
const REPORTS: Readonly<Record<string, (only: readonly string[]) => Promise<void>>> = {
  "reduced-size": reducedSize,
  "full-size": fullSize,
  benchmarks,
  largest,
  synthesis,
};

const [name, ...only] = process.argv.slice(2);
if (Object.hasOwn(REPORTS, name)) await REPORTS[name](only);
else {
  console.error(`Name a report: ${Object.keys(REPORTS).join(", ")}.`);
  process.exitCode = 2;
}
