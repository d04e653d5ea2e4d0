import { HBM_BYTES } from "@fame/fame-hw";
import { figure } from "../../format.ts";
import { summarise } from "../../statistics.ts";
import { type Algorithm, BASELINES, type Hlt, LABELS } from "../benchmarks.ts";
import { OPERATION_LABELS, type Operation } from "../model.ts";
import { formatRatio, judgeClaims } from "../results/claims.ts";
import { type BenchmarkResult, type CpuResult, findCell, type Results } from "../results/results.ts";
import { type Comparison, comparisonsOf } from "../results/speed-ups.ts";
import type { Entry, Table } from "./table.ts";

/** A column of a table: one way to compute a product on the CPU. */
interface Method {
  readonly title: string;
  readonly algorithm: Algorithm;
  readonly hlt?: Hlt;
  readonly secure?: boolean;
}

const methodsWithHlt = (hlt: Hlt): Method[] =>
  [...BASELINES, "general" as const].map((algorithm) => ({ title: LABELS[algorithm], algorithm, hlt }));

const TUNED: Method[] = [
  { title: "E2DM-S, BSGS", algorithm: "e2dm-s", hlt: "bsgs" },
  { title: "E2DM-R, BSGS", algorithm: "e2dm-r", hlt: "bsgs" },
  { title: "Tile", algorithm: "tile" },
  { title: "Packed", algorithm: "packed" },
  { title: "Tile, 128-bit", algorithm: "tile", secure: true },
];

const CLIENTS =
  "The clients differ: E2DM-S's only pads, E2DM-R's and Huang's also repeat rows, and HEGMM's and HEGMM-En's apply " +
  "sigma and tau in the clear, which is not timed and leaves a result that cannot be an operand. General does all of it " +
  "under encryption.";

function latencyEntry({ source, seconds }: CpuResult): Entry {
  if (source === "failed") return "failed";
  return source === "not applicable" ? "-" : { text: figure(1000 * (seconds as number)), source };
}

function tableByMethod(
  results: Results,
  methods: readonly Method[],
  entry: (cell: CpuResult) => Entry,
): Omit<Table, "id" | "title" | "note"> {
  const row = (result: BenchmarkResult): Entry[] => [
    result.set,
    result.name,
    ...methods.map(({ algorithm, hlt, secure }) => entry(findCell(result, algorithm, hlt, secure))),
  ];
  return {
    columns: ["Set", "m-l-n", ...methods.map(({ title }) => title)],
    textColumns: 2,
    rows: results.benchmarks.map(row),
  };
}

export function claimsTable({ benchmarks }: Results): Table {
  return {
    id: "claims",
    title: "The paper's claims",
    note:
      "The paper's CPU baselines ran on Pyfhel. Ours are the same algorithms on this library's kernels, and the " +
      "accelerator is our design of the paper's, in its cycle model. A speed-up depends on that CPU, so it does not test the paper's own measurements.",
    columns: ["Published", "Verdict", "Here"],
    textColumns: 3,
    rows: judgeClaims(benchmarks).map(({ published, verdict, found }) => [published, verdict, found]),
  };
}

export function speedUpTable({ benchmarks }: Results): Table {
  const ratio = (comparison: Comparison | undefined): string => (comparison ? formatRatio(comparison.speedUp) : "-");
  const time = (comparison: Comparison | undefined): Entry => (comparison ? latencyEntry(comparison.cell) : "-");
  return {
    id: "speed-up",
    title: "FAME's speed-up",
    note:
      "FAME runs the general algorithm with MO-HLT. Its times, and so all the ratios, are modelled; below 1x the CPU " +
      "wins. Baselines use the plain HLT. Unskewed leaves out HEGMM and HEGMM-En, whose client does part of the work. " +
      "Tuned is our default: the tile algorithm at its own 128-bit parameters, which have fewer levels than Set-B and " +
      `Set-C. A * marks keys that outgrow the card's ${HBM_BYTES / 2 ** 30} GiB of HBM, which the model ignores.`,
    columns: [
      "m-l-n",
      "Type",
      "Best baseline",
      "Its ms",
      "FAME ms",
      "Keys GB",
      "Speed-up",
      "Over unskewed",
      "Tuned ms",
      "Over tuned",
    ],
    textColumns: 3,
    rows: benchmarks.map((result) => {
      const { baseline, unskewed, tuned } = comparisonsOf(result);
      const { seconds, keyBytes } = result.fame;
      return [
        ...[result.name, result.type, baseline ? LABELS[baseline.cell.algorithm] : "-", time(baseline)],
        { text: figure(1000 * seconds), source: "modelled" },
        `${keyBytes > HBM_BYTES ? "*" : ""}${figure(keyBytes / 1e9)}`,
        ...[ratio(baseline), ratio(unskewed), time(tuned), ratio(tuned)],
      ];
    }),
  };
}

export function latencyTables(results: Results): Table[] {
  const measured = results.benchmarks.flatMap(({ cells }) => cells).filter(({ source }) => source === "measured");
  const worst = Math.max(0, ...measured.map(({ maxError = 0 }) => maxError));
  return [
    {
      id: "latency-plain",
      title: "CPU latency with the plain HLT, in ms",
      note:
        `Warm medians, without keygen and the encoding of masks. In all ${measured.length} measured cells, every timed ` +
        `product was decrypted and was within its error bound of float64; the largest error was ${worst.toExponential(1)}. ` +
        `A - marks a shape that the algorithm does not take in that ring. ${CLIENTS}`,
      ...tableByMethod(results, methodsWithHlt("plain"), latencyEntry),
    },
    {
      id: "latency-mo-hlt",
      title: "CPU latency with MO-HLT, in ms",
      note: "The same programs and keys, with each linear transform hoisted and fused.",
      ...tableByMethod(results, methodsWithHlt("mo-hlt"), latencyEntry),
    },
    {
      id: "latency-tuned",
      title: "CPU latency with baby and giant steps, and of our algorithms, in ms",
      note: "All run at the paper's set, but for the last column, which is the library's default. Our clients only pad.",
      ...tableByMethod(results, TUNED, latencyEntry),
    },
  ];
}

export function operationsTable(results: Results): Table {
  const entry = ({ counted, operations }: CpuResult): Entry => {
    const counts = counted ?? operations;
    return counts
      ? { text: `${counts.rot}/${counts.mult}/${counts.depth}`, source: counted ? "measured" : "modelled" }
      : "-";
  };
  return {
    id: "operations",
    title: "Rot / Mult / depth of each algorithm",
    note: "Measured counts are of the kernels in a real run. Modelled ones are read from the program.",
    ...tableByMethod(results, [...methodsWithHlt("plain"), { title: "Tile", algorithm: "tile", secure: true }], entry),
  };
}

export function modelErrorTable(results: Results): Table {
  const errorOf = ({ source, seconds, modelledSeconds }: CpuResult): number[] =>
    source === "measured" && seconds && modelledSeconds ? [modelledSeconds / seconds - 1] : [];
  const signed = (error: number): string => `${error < 0 ? "-" : "+"}${Math.abs(100 * error).toFixed(0)}`;
  const titles = [...BASELINES, "general", "tile", "packed"] as const;
  const rows = results.benchmarks.map(({ set, name, cells }) => [
    set,
    name,
    ...titles.map((title) => {
      const own = cells.filter(({ algorithm }) => algorithm === title);
      const ordered = ["plain", "mo-hlt", "bsgs", undefined].flatMap((hlt) => own.filter((cell) => cell.hlt === hlt));
      return ordered.flatMap(errorOf).map(signed).join(" ") || "-";
    }),
  ]);
  const summaries = Object.keys(results.units).flatMap((name) => {
    const cells = results.benchmarks.filter(({ set }) => set === name).flatMap((result) => result.cells);
    const errors = cells.flatMap(errorOf).map((error) => 100 * Math.abs(error));
    if (errors.length === 0) return `Set-${name} has no measured cell to check it against.`;
    const { median, max } = summarise(errors);
    return `At Set-${name}, over ${errors.length} cells, the median is ${median.toFixed(0)}% and the worst ${max.toFixed(0)}%.`;
  });
  return {
    id: "model-error",
    title: "The CPU model's error, in %",
    note: `Modelled over measured, less 1, where a cell has both: for the plain HLT, MO-HLT and BSGS in turn. ${summaries.join(" ")}`,
    columns: ["Set", "m-l-n", ...titles.map((title) => LABELS[title])],
    textColumns: 2,
    rows: rows.filter((row) => row.slice(2).some((text) => text !== "-")),
  };
}

export function unitsTable({ units }: Results): Table {
  const columns = Object.entries(units).flatMap(([set, { byDepth }]) =>
    byDepth.map((costs, depth) => ({ title: byDepth.length > 1 ? `Set-${set}, depth ${depth}` : `Set-${set}`, costs })),
  );
  return {
    id: "unit-costs",
    title: "Unit costs, in ms (measured)",
    note: "A modelled latency is the program's operations times these. Each is timed alone, and none is fitted to a product.",
    columns: ["Operation", ...columns.map(({ title }) => title)],
    textColumns: 1,
    rows: Object.entries(OPERATION_LABELS).map(([unit, title]) => [
      title,
      ...columns.map(({ costs }) => figure(1000 * (costs[unit as Operation] as number))),
    ]),
  };
}
