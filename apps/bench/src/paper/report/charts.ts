import { CHART_WIDTH, COLOURS, logAxis, renderSvg } from "../../charts.ts";
import { figure } from "../../format.ts";
import { BASELINES, LABELS } from "../benchmarks.ts";
import { SETS } from "../published.ts";
import { formatRatio } from "../results/claims.ts";
import { type BenchmarkResult, findCell, type Results } from "../results/results.ts";
import { comparisonsOf } from "../results/speed-ups.ts";
import { MIB, memoryOf } from "./paper-tables.ts";

const SERIES = [...BASELINES.map((name) => LABELS[name]), "General, MO-HLT", "Tile, 128-bit", "FAME"];

function latencyBars(result: BenchmarkResult): { group: string; series: string; ms: number; source: string }[] {
  const { baseline, tuned } = comparisonsOf(result);
  const group = [
    `${result.name} (Type ${result.type})`,
    baseline && `FAME: ${formatRatio(baseline.speedUp)} over best baseline`,
    tuned && `${formatRatio(tuned.speedUp)} over tile, 128-bit`,
  ].join("|");
  return [
    ...BASELINES.map((name) => findCell(result, name, "plain")),
    findCell(result, "general", "mo-hlt"),
    findCell(result, "tile", undefined, true),
    { source: "modelled", seconds: result.fame.seconds },
  ].flatMap(({ source, seconds }, at) => (seconds ? [{ group, series: SERIES[at], ms: 1000 * seconds, source }] : []));
}

export function latencyChart({ benchmarks }: Results): Promise<string> {
  const panels = Object.values(SETS).flatMap(({ name, preset }) => {
    const values = benchmarks.filter(({ set }) => set === name).flatMap(latencyBars);
    if (values.length === 0) return [];
    const { axis, base } = logAxis(
      "ms",
      "Latency, ms (log)",
      values.map(({ ms }) => ms),
    );
    const colours = [
      COLOURS.blue,
      "#56b4e9",
      "#7b61a8",
      COLOURS.orange,
      "#a6761d",
      COLOURS.grey,
      COLOURS.green,
      COLOURS.red,
    ];
    const colour = { field: "series", scale: { domain: SERIES, range: colours } };
    return {
      title: `Set-${name}, ${preset}`,
      width: CHART_WIDTH,
      height: 190,
      data: { values },
      mark: { type: "bar", strokeWidth: 1.2 },
      encoding: {
        x: {
          field: "group",
          sort: null,
          title: null,
          axis: { labelAngle: 0, labelLimit: 0, labelExpr: "split(datum.label, '|')" },
        },
        xOffset: { field: "series", scale: { domain: SERIES, paddingInner: 0.2 } },
        y: axis,
        y2: base,
        fill: colour,
        stroke: colour,
        fillOpacity: { condition: { test: "datum.source === 'measured'", value: 1 }, value: 0.22 },
      },
    };
  });
  return renderSvg({ vconcat: panels, spacing: 22, resolve: { scale: { xOffset: "independent" } } });
}

export function memoryChart(): Promise<string> {
  const sets = Object.values(SETS).map((set) => ({ set: `Set-${set.name}`, ...memoryOf(set) }));
  const values = sets.flatMap(({ set, sizes, onChipMemory }) =>
    Object.entries({
      "One ciphertext": sizes.ciphertext,
      "MO-HLT": onChipMemory.moHlt,
      "One KeySwitch": onChipMemory.keySwitch,
      "Whole product, plain HLT": onChipMemory.product,
    }).map(([series, bytes]) => ({ set, series, mib: bytes / MIB, text: figure(bytes / MIB) })),
  );
  const { axis, base } = logAxis(
    "mib",
    "On-chip memory, MiB (log, modelled)",
    values.map(({ mib }) => mib),
  );
  const place = {
    x: { field: "set", title: null, axis: { labelAngle: 0 } },
    xOffset: { field: "series", sort: null, scale: { paddingInner: 0.1 } },
    y: axis,
  };
  const chip = sets[0].onChipBytes / MIB;
  const line = { data: { values: [{ mib: chip }] }, encoding: { y: axis } };
  return renderSvg({
    width: CHART_WIDTH,
    height: 260,
    data: { values },
    layer: [
      {
        mark: "bar",
        encoding: {
          ...place,
          y2: base,
          color: {
            field: "series",
            sort: null,
            scale: { range: [COLOURS.grey, COLOURS.green, COLOURS.orange, COLOURS.blue] },
          },
        },
      },
      { ...line, mark: { type: "rule", color: COLOURS.red, strokeDash: [6, 4], strokeWidth: 1.5 } },
      {
        ...line,
        mark: {
          type: "text",
          text: `Alveo U280: ${chip} MB`,
          x: 8,
          dy: -9,
          align: "left",
          color: COLOURS.red,
          fontSize: 12,
        },
      },
      {
        mark: { type: "text", dy: -9, color: "white", fontWeight: "bold" },
        encoding: { ...place, y: base, text: { field: "text" } },
      },
    ],
  });
}
