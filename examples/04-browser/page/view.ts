/** Shows the state of the steps. */
import type { Result } from "../workers/result.ts";
import { isProduct } from "./computation.ts";
import { showPlan } from "./plan-view.ts";
import { type Held, KINDS, SIDES, type Side, type Slot, type Steps } from "./steps.ts";
import { boundText, bytesText, create, element, shapeText, write } from "./text.ts";

const OLDER_KEYS = "Step 1 has changed since these keys were made. If they no longer suffice, make keys again.";

let shown: Result | undefined;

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
  const corner = result?.corner ?? [];
  const numbers = (corner[0] ?? []).map((_, j) => create("th", String(j + 1)));
  element("columns").replaceChildren(create("tr", create("td"), ...numbers));
  element("entries").replaceChildren(
    ...corner.map((texts, i) => create("tr", create("th", String(i + 1)), ...texts.map((text) => create("td", text)))),
  );
}

function showResult({ decrypted, files, computation }: Steps): void {
  const result = decrypted?.result;
  if (result === shown) return;
  shown = result;
  element("result").hidden = !result;
  element("no-result").hidden = Boolean(result);
  showTable(result);
  if (!result) return;
  const { rows, cols, corner, error, errorBound, unit, finestUnit } = result;
  const agrees = error !== undefined && error <= errorBound;
  const opened = (["A.ct", "B.ct", "C.ct"] as const).some((slot) => typeof files.get(slot)?.origin === "string");
  const whole = corner.length === rows && corner[0].length === cols;
  write("caption", `C, ${shapeText(result)}${whole ? "" : `: the first ${corner.length} × ${corner[0].length}`}`);
  write("error", error?.toExponential(1) ?? "Unknown");
  const whyUnknown = isProduct(computation) ? "Step 1 has no A and B of this shape" : "The page checks only A @ B";
  write("error-note", error === undefined ? whyUnknown : "Against float64, before rounding");
  write("bound", boundText(errorBound));
  write("unit", unit.toExponential());
  const finer = finestUnit < unit ? `. Entries with smaller bounds go down to ${finestUnit.toExponential()}` : "";
  write("unit-note", `The bound is then ${boundText(errorBound + unit / 2)}${finer}`);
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
  showPlan(steps);
  write("keys-warning", steps.areKeysOutdated && !steps.areKeysDisposable ? OLDER_KEYS : "");
  write("fingerprint", steps.fingerprint && `Fingerprint ${steps.fingerprint}`);
  write("keys-time", timeText(origin("secret.key")));
  write("encrypt-time", timeText(origin("A.ct"), origin("B.ct")));
  write("compute-time", timeText(origin("C.ct")));
  write("decrypt-time", timeText(steps.decrypted?.milliseconds));
  showResult(steps);
}
