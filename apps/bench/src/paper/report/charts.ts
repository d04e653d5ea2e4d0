import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { cubed, figure } from "../../format.ts";
import { isMeasured } from "../../peers/results.ts";
import { BASELINES, LABELS } from "../benchmarks.ts";
import { SETS } from "../published.ts";
import { times } from "../results/claims.ts";
import { type BenchmarkResult, cellFor, type Peers, type Results } from "../results/results.ts";
import { comparisonsOf } from "../results/speed-ups.ts";
import { MIB, memoryOf } from "./paper-tables.ts";

const WIDTH = 860;
const BLUE = "#0072b2";
const ORANGE = "#e69f00";
const GREY = "#8c8c8c";
const RED = "#d55e00";
const GREEN = "#009e73";

const CONFIG = {
  font: "Helvetica, Arial, sans-serif",
  view: { stroke: null },
  axis: { labelFontSize: 12, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#e8e8e8" },
  legend: {
    orient: "top",
    labelFontSize: 12,
    title: null,
    labelLimit: 240,
  },
  title: { anchor: "start", fontSize: 14 },
  text: { fontSize: 11 },
};

function render(spec: object): Promise<string> {
  const whole: object = { ...spec, config: CONFIG, background: "white", padding: 10 };
  return new View(parse(compile(whole as TopLevelSpec).spec), { renderer: "none" }).toSVG();
}

/** A log axis over whole powers of ten, and the other end of its bars, which cannot start at zero. */
function logBars(field: string, title: string, values: readonly number[]): { axis: object; base: object } {
  const low = Math.floor(Math.log10(Math.min(...values) / 1.3));
  const high = Math.ceil(Math.log10(1.3 * Math.max(...values)));
  const ticks = Array.from({ length: high - low + 1 }, (_, i) => Number(`1e${low + i}`));
  const scale = { type: "log", domain: [ticks[0], ticks.at(-1)] };
  return {
    axis: { field, type: "quantitative", title, scale, axis: { values: ticks, format: ",~r" } },
    base: { datum: ticks[0] },
  };
}

const SERIES = [...BASELINES.map((name) => LABELS[name]), "General, MO-HLT", "Tile, 128-bit", "FAME"];

function latencyBars(result: BenchmarkResult): { group: string; series: string; ms: number; source: string }[] {
  const { baseline, tuned } = comparisonsOf(result);
  const group = [
    `${result.name} (Type ${result.type})`,
    baseline && `FAME: ${times(baseline.speedUp)} over best baseline`,
    tuned && `${times(tuned.speedUp)} over tile, 128-bit`,
  ].join("|");
  return [
    ...BASELINES.map((name) => cellFor(result, name, "plain")),
    cellFor(result, "general", "mo-hlt"),
    cellFor(result, "tile", undefined, true),
    { source: "modelled", seconds: result.fame.seconds },
  ].flatMap(({ source, seconds }, at) => (seconds ? [{ group, series: SERIES[at], ms: 1000 * seconds, source }] : []));
}

export function latencyChart({ benchmarks }: Results): Promise<string> {
  const panels = Object.values(SETS).flatMap(({ name, preset }) => {
    const values = benchmarks.filter(({ set }) => set === name).flatMap(latencyBars);
    if (values.length === 0) return [];
    const { axis, base } = logBars(
      "ms",
      "Latency, ms (log)",
      values.map(({ ms }) => ms),
    );
    const colours = [BLUE, "#56b4e9", "#7b61a8", ORANGE, "#a6761d", GREY, GREEN, RED];
    const colour = { field: "series", scale: { domain: SERIES, range: colours } };
    return {
      title: `Set-${name}, ${preset}`,
      width: WIDTH,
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
  return render({ vconcat: panels, spacing: 22, resolve: { scale: { xOffset: "independent" } } });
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
  const { axis, base } = logBars(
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
  return render({
    width: WIDTH,
    height: 260,
    data: { values },
    layer: [
      {
        mark: "bar",
        encoding: {
          ...place,
          y2: base,
          color: { field: "series", sort: null, scale: { range: [GREY, GREEN, ORANGE, BLUE] } },
        },
      },
      { ...line, mark: { type: "rule", color: RED, strokeDash: [6, 4], strokeWidth: 1.5 } },
      {
        ...line,
        mark: { type: "text", text: `Alveo U280: ${chip} MB`, x: 8, dy: -9, align: "left", color: RED, fontSize: 12 },
      },
      {
        mark: { type: "text", dy: -9, color: "white", fontWeight: "bold" },
        encoding: { ...place, y: base, text: { field: "text" } },
      },
    ],
  });
}

/** Only the sizes at which another library ran, and only warm products. */
export function peersChart({ results }: Peers): Promise<string> {
  const measured = results.filter(isMeasured).filter(({ contender }) => !contender.startsWith("cli"));
  const sizes = [...new Set(measured.filter(({ backend }) => !backend).map(({ size }) => size))];
  const panels = (sizes.length > 0 ? sizes : [...new Set(measured.map(({ size }) => size))]).map((size) => {
    const values = measured
      .filter((result) => result.size === size)
      .map(({ label, backend, threads, timeMs }) => ({
        name: `${backend ? `${label} ${backend}` : label}, ${threads} ${threads === 1 ? "thread" : "threads"}`,
        series: backend ? "This library" : "Peer, tuned E2DM",
        ms: timeMs.median,
        text: figure(timeMs.median),
      }))
      .sort((a, b) => a.ms - b.ms);
    const { axis, base } = logBars(
      "ms",
      "Median, ms (log, measured)",
      values.map(({ ms }) => ms),
    );
    const place = { y: { field: "name", sort: null, title: null, axis: { labelLimit: 260 } }, x: axis };
    const colour = { field: "series", scale: { domain: ["This library", "Peer, tuned E2DM"], range: [GREEN, GREY] } };
    return {
      title: cubed(size),
      width: WIDTH - 150,
      height: { step: 19 },
      data: { values },
      layer: [
        { mark: "bar", encoding: { ...place, x2: base, color: colour } },
        { mark: { type: "text", align: "left", dx: 4 }, encoding: { ...place, text: { field: "text" } } },
      ],
    };
  });
  return render({ vconcat: panels });
}
