import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";

export const CHART_WIDTH = 860;

/** Colours that stay apart under colour blindness. */
export const COLOURS = {
  blue: "#0072b2",
  orange: "#e69f00",
  grey: "#8c8c8c",
  red: "#d55e00",
  green: "#009e73",
} as const;

/** The least factor between the end of a log axis and the nearest value. */
const AXIS_MARGIN = 1.3;

const CONFIG = {
  font: "Helvetica, Arial, sans-serif",
  view: { stroke: null },
  axis: { labelFontSize: 12, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#e8e8e8" },
  legend: { orient: "top", labelFontSize: 12, title: null, labelLimit: 240 },
  title: { anchor: "start", fontSize: 14 },
  text: { fontSize: 11 },
};

/** A Vega-Lite specification as the text of an SVG file. */
export function renderSvg(spec: object): Promise<string> {
  const styled: object = { ...spec, config: CONFIG, background: "white", padding: 10 };
  const compiled = compile(styled as TopLevelSpec).spec;
  return new View(parse(compiled), { renderer: "none" }).toSVG();
}

/** A log axis over whole powers of ten, and the base of its bars, which cannot start at zero. */
export function logAxis(field: string, title: string, values: readonly number[]): { axis: object; base: object } {
  const low = Math.floor(Math.log10(Math.min(...values) / AXIS_MARGIN));
  const high = Math.ceil(Math.log10(AXIS_MARGIN * Math.max(...values)));
  const ticks = Array.from({ length: high - low + 1 }, (_, i) => Number(`1e${low + i}`));
  const scale = { type: "log", domain: [ticks[0], ticks.at(-1)] };
  return {
    axis: { field, type: "quantitative", title, scale, axis: { values: ticks, format: ",~r" } },
    base: { datum: ticks[0] },
  };
}
