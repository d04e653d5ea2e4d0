import { FameError } from "@fame/math";
import { reportLargest } from "./largest.ts";
import { reportFullSize, reportReducedSize } from "./products.ts";
import { reportSynthesis } from "./synthesis.ts";
import { selectNames } from "./table.ts";

/** The long runs behind the tables in docs/hardware-results.md. Further arguments pick rows. */
const REPORTS: Readonly<Record<string, (rows: readonly string[]) => Promise<void>>> = {
  "reduced-size": reportReducedSize,
  "full-size": reportFullSize,
  largest: reportLargest,
  synthesis: reportSynthesis,
};

const [wanted = "", ...rows] = process.argv.slice(2);
try {
  const [name] = selectNames(REPORTS, [wanted], "report");
  await REPORTS[name](rows);
} catch (error) {
  if (!(error instanceof FameError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
