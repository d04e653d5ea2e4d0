import { type Column, cubed, figure, markdownTable } from "../format.ts";
import { isMeasured, type Measured, nameOf, type Result } from "./results.ts";
import type { Verdict } from "./targets.ts";

function numberColumn(title: string, value: (row: Measured) => number | undefined): Column<Measured> {
  const cell = (row: Measured): string => {
    const number = value(row);
    return number === undefined ? "-" : figure(number);
  };
  return { title, numeric: true, cell };
}

export const IDENTITY_COLUMNS: Column<Measured>[] = [
  { title: "Size", cell: ({ size }) => cubed(size) },
  { title: "Contender", cell: nameOf },
  numberColumn("Threads", ({ threads }) => threads),
];

export const PRODUCT_COLUMNS: Column<Measured>[] = [
  numberColumn("Median ms", ({ timeMs }) => timeMs.median),
  { title: "Min-max ms", numeric: true, cell: ({ timeMs }) => `${figure(timeMs.min)}-${figure(timeMs.max)}` },
  numberColumn("Runs", ({ timeMs }) => timeMs.count),
  numberColumn("Peak RSS MB", ({ peakRssBytes }) => peakRssBytes / 1e6),
  { title: "Largest error", numeric: true, cell: ({ maxError }) => maxError.toExponential(1) },
];

export const SET_UP_COLUMNS: Column<Measured>[] = [
  { title: "Runtime", cell: ({ runtime }) => runtime },
  { title: "N", cell: ({ ringDegree }) => `2^${Math.log2(ringDegree)}` },
  numberColumn("log PQ", ({ logPQ }) => logPQ),
  numberColumn("Keys MB", ({ keyBytes }) => keyBytes / 1e6),
  numberColumn("Keygen ms", ({ setupMs }) => setupMs.keygen),
  numberColumn("Key load ms", ({ setupMs }) => setupMs.keyLoad),
  numberColumn("Masks ms", ({ setupMs }) => setupMs.masks),
  numberColumn("First product, extra ms", ({ setupMs }) => setupMs.firstProductSurplus),
];

function formatAmount(value: number, unit: Verdict["unit"]): string {
  return { x: `${figure(value)}x`, GB: `${figure(value)} GB`, "": value.toExponential(1) }[unit];
}

const TARGET_COLUMNS: Column<Verdict>[] = [
  { title: "Work", cell: ({ work }) => work },
  { title: "Quantity", cell: ({ quantity }) => quantity },
  { title: "Target", numeric: true, cell: ({ relation, limit, unit }) => `${relation} ${formatAmount(limit, unit)}` },
  {
    title: "Measured",
    numeric: true,
    cell: ({ value, unit }) => (value === undefined ? "-" : formatAmount(value, unit)),
  },
  { title: "Outcome", cell: ({ outcome }) => outcome },
];

/** The run as Markdown sections. A section with nothing in it is left out. */
export function renderTables(results: readonly Result[], verdicts: readonly Verdict[]): string {
  const measured = results.filter(isMeasured);
  const missing = results.flatMap((result) =>
    isMeasured(result) ? [] : `- ${result.contender} at ${cubed(result.size)}, ${result.status}: ${result.reason}`,
  );
  const judged = verdicts.filter(({ outcome }) => outcome !== "not run");
  const unjudged = verdicts.length - judged.length;
  const sections: string[] = [];
  if (measured.length > 0) {
    sections.push("### Products (measured)", markdownTable([...IDENTITY_COLUMNS, ...PRODUCT_COLUMNS], measured));
    sections.push(
      "### Parameters and set-up (measured)",
      markdownTable([...IDENTITY_COLUMNS, ...SET_UP_COLUMNS], measured),
    );
  }
  if (missing.length > 0) sections.push("### Not measured", missing.join("\n"));
  if (judged.length > 0) sections.push("### Targets (measured)", markdownTable(TARGET_COLUMNS, judged));
  if (unjudged > 0) sections.push(`Targets that need a figure this run lacks: ${unjudged} of ${verdicts.length}.`);
  return sections.join("\n\n");
}
