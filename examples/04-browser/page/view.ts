/** Shows the state of the steps. All text goes in through `textContent`, so none is ever taken for markup. */
import type { Result } from "../workers/result.ts";
import { type Held, KINDS, SIDES, type Side, type Slot, type Steps } from "./steps.ts";

let shown: Result | undefined;

export function element<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Leaves equal text alone, so that a screen reader does not say it again. */
export function write(id: string, text = ""): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

const shapeText = ({ rows, cols }: { rows: number; cols: number }): string => `${rows} × ${cols}`;
const bytesText = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

/** Two digits, rounded up, so that what is shown is still a bound. */
function boundText(bound: number): string {
  const [digits, exponent] = bound.toExponential(12).split("e");
  return Number(`${Math.ceil(Number(digits) * 10 - 1e-9) / 10}e${exponent}`).toExponential(1);
}

function timeText(...origins: (Held["origin"] | undefined)[]): string {
  const times = origins.filter((origin) => typeof origin === "number");
  const total = times.reduce((sum, time) => sum + time, 0);
  if (times.length === 0) return "";
  return total < 1000 ? `${Math.ceil(total)} ms` : `${(total / 1000).toFixed(2)} s`;
}

function showInput(steps: Steps, side: Side): void {
  const { source, name, matrix, problem } = steps.inputs.get(side) ?? {};
  const file = source instanceof File ? `${name}: ` : "";
  write(`${side}-state`, source ? (problem ?? file + (matrix ? shapeText(matrix) : "Reading…")) : "Empty");
  element(`${side}-state`).className = problem ? "bad" : "quiet";
  write(`${side}-notes`, matrix?.notes.map((note) => note.replace(`${name}: `, "")).join("\n"));
  const box = element<HTMLTextAreaElement>(`${side}-text`);
  box.ariaInvalid = String(problem !== undefined);
  box.placeholder = file ? "A file is in use. Type here to replace it." : "Paste cells from a spreadsheet, or CSV";
}

function showFile(slot: Slot, held: Held | undefined): void {
  const { about, origin } = held ?? {};
  const facts = [about?.matrix && shapeText(about.matrix), about && bytesText(about.bytes)];
  if (typeof origin === "string") facts.push(`from ${origin}`);
  write(`${slot}-state`, facts.filter(Boolean).join(", ") || "None yet");
  element<HTMLButtonElement>(`${slot}-save`).disabled = !held;
}

function showTable(result: Result | undefined): void {
  const cell = (tag: "th" | "td", text: string | number): HTMLElement =>
    Object.assign(document.createElement(tag), { textContent: text });
  const row = (cells: HTMLElement[]): HTMLElement => {
    const line = document.createElement("tr");
    line.append(...cells);
    return line;
  };
  const corner = result?.corner ?? [];
  element("columns").replaceChildren(row([cell("td", ""), ...(corner[0] ?? []).map((_, j) => cell("th", j + 1))]));
  element("entries").replaceChildren(
    ...corner.map((texts, i) => row([cell("th", i + 1), ...texts.map((text) => cell("td", text))])),
  );
}

function showResult({ decrypted, files }: Steps): void {
  const result = decrypted?.result;
  if (result === shown) return;
  shown = result;
  element("result").hidden = !result;
  element("no-result").hidden = Boolean(result);
  showTable(result);
  if (!result) return;
  const { rows, cols, corner, error, errorBound, unit } = result;
  const agrees = error !== undefined && error <= errorBound;
  const opened = (["A.ct", "B.ct", "C.ct"] as const).some((slot) => typeof files.get(slot)?.origin === "string");
  const whole = corner.length === rows && corner[0].length === cols;
  write("caption", `C, ${shapeText(result)}${whole ? "" : `: the first ${corner.length} × ${corner[0].length}`}`);
  write("error", error?.toExponential(1) ?? "Unknown");
  write("error-note", error === undefined ? "Step 1 has no A and B of this shape" : "Against float64, before rounding");
  write("bound", boundText(errorBound));
  write("unit", unit.toExponential());
  write("unit-note", `The bound is then ${boundText(errorBound + unit / 2)}`);
  const warnings = [
    error !== undefined &&
      !agrees &&
      `This is not the product of the A and B in step 1.${opened ? " A file that was opened holds another matrix." : ""}`,
    ...result.warnings,
  ];
  write("warning", warnings.filter(Boolean).join("\n"));
}

export function show(steps: Steps): void {
  const origin = (slot: Slot): Held["origin"] | undefined => steps.files.get(slot)?.origin;
  for (const side of SIDES) showInput(steps, side);
  for (const slot of Object.keys(KINDS) as Slot[]) showFile(slot, steps.files.get(slot));
  const warningsOf = (side: Side): string[] =>
    steps.files.get(`${side}.ct`)?.warnings?.map((text) => `${side}: ${text}`) ?? [];
  write("encrypt-warning", SIDES.flatMap(warningsOf).join("\n"));
  write("shapes", steps.shapeProblem);
  write("fingerprint", steps.fingerprint && `Fingerprint ${steps.fingerprint}`);
  write("keys-time", timeText(origin("secret.key")));
  write("encrypt-time", timeText(origin("A.ct"), origin("B.ct")));
  write("multiply-time", timeText(origin("C.ct")));
  write("decrypt-time", timeText(steps.decrypted?.milliseconds));
  showResult(steps);
}
