import { FameError } from "@fame/math";
import { benchmarks, largest } from "./benchmarks.ts";
import { fullSize, reducedSize } from "./products.ts";
import { synthesis } from "./synthesis.ts";
import { picked } from "./table.ts";

/** The long runs behind the tables in docs/hardware-results.md. Further arguments pick rows. */
const REPORTS: Readonly<Record<string, (only: readonly string[]) => Promise<void>>> = {
  "reduced-size": reducedSize,
  "full-size": fullSize,
  benchmarks,
  largest,
  synthesis,
};

const [name = "", ...only] = process.argv.slice(2);
try {
  const [[, report]] = picked(Object.entries(REPORTS), [name], "report");
  await report(only);
} catch (error) {
  if (!(error instanceof FameError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
