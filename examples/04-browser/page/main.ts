/// <reference lib="dom.iterable" />
/** Connects the controls to the steps, and runs one step at a time. */
import { addFields, optionsIn } from "./read-options.ts";
import { type Begin, KINDS, SIDES, type Side, type Slot, Steps } from "./steps.ts";
import { element, write, writeProblem } from "./text.ts";
import { show } from "./view.ts";

const RANDOM_SIDE = 64;
/** Planning waits for this long a pause in typing. */
const PAUSE_MILLISECONDS = 200;
/** Loaves sold times what a loaf takes: the flour and the oven's time for each day. */
const SAMPLE: Record<Side, string> = {
  A: "day,rye,wheat,spelt\nMon,12,30,8\nTue,15,26,10\nWed,9,34,6\nThu,14,28,11",
  B: "loaf,flour,hours\nrye,0.6,0.25\nwheat,0.5,0.15\nspelt,0.55,0.2",
};
const LOSS = "The secret key is not saved, and the files that you saved are useless without it. Discard it?";

const steps = new Steps();
const optionsForm = (side: Side): HTMLFormElement => element(`${side}-options`);
const progress = element<HTMLProgressElement>("progress");
const expression = element<HTMLTextAreaElement>("expression");
const tolerance = element<HTMLInputElement>("tolerance");
const purpose = element<HTMLSelectElement>("purpose");
let planTimer: ReturnType<typeof setTimeout> | undefined;
let running: { readonly controller: AbortController; readonly usesInputs: boolean } | undefined;

function showBusy(): void {
  // Not `disabled`, which would take the focus from the button that was just pressed.
  for (const button of document.querySelectorAll("[data-step]")) button.ariaDisabled = String(running !== undefined);
  element("stop").hidden = progress.hidden = !running;
  show(steps);
}

async function run(work: (begin: Begin) => Promise<void>, usesInputs = true): Promise<void> {
  if (running) return;
  const controller = new AbortController();
  const { signal } = controller;
  running = { controller, usesInputs };
  write("problem");
  write("status", "Working…");
  showBusy();
  try {
    await work((activity) => {
      write("status", `${activity}…`);
      progress.removeAttribute("value");
      show(steps);
      return { signal, onProgress: (fraction) => progress.setAttribute("value", String(fraction)) };
    });
    write("status", "Done.");
  } catch (error) {
    write("status", signal.aborted ? "Stopped." : "");
    if (!signal.aborted) writeProblem("problem", (error as Error).message);
  }
  running = undefined;
  showBusy();
}

function planSoon(): void {
  clearTimeout(planTimer);
  planTimer = setTimeout(() => steps.plan().then(() => show(steps)), PAUSE_MILLISECONDS);
}

/** Stops the work on what step 1 held before, and clears its messages. */
function beginChange(): void {
  if (running?.usesInputs) running.controller.abort();
  if (!running) write("status");
  write("problem");
  planSoon();
}

function readComputation(): void {
  const wantsGeneralKeys = purpose.value === "general";
  steps.setComputation({ expression: expression.value, tolerance: tolerance.value, wantsGeneralKeys });
  expression.rows = Math.min(8, expression.value.split("\n").length);
}

function changeComputation(): void {
  beginChange();
  readComputation();
  show(steps);
}

/** Opens a file. The first key that is opened says what it was made for, and step 1 takes that over. */
async function openFile(slot: Slot, file: File, begin: Begin): Promise<void> {
  const hadKeys = [...steps.files.values()].some(({ about }) => about.kind !== "ciphertext");
  await steps.open(slot, file, begin);
  planSoon();
  const about = steps.files.get(slot)?.about;
  if (hadKeys || !about || about.kind === "ciphertext") return;
  purpose.value = about.expression === undefined ? "general" : "expression";
  expression.value = about.expression ?? expression.value;
  tolerance.value = String(about.tolerance ?? "");
  readComputation();
}

async function changeInput(side: Side, source: string | File): Promise<void> {
  beginChange();
  const read = steps.setInput(side, source, optionsIn(optionsForm(side)));
  show(steps);
  await read;
  show(steps);
}

function setText(side: Side, text: string, source: string | File = text): void {
  element<HTMLTextAreaElement>(`${side}-text`).value = text;
  optionsForm(side).reset();
  changeInput(side, source);
}

/** Left in place, the sample would be encrypted over the user's own ciphertexts, or computed with them. */
function clearUnusedSample(): void {
  for (const side of SIDES) {
    if (steps.inputs.get(side)?.source === SAMPLE[side] && !steps.files.has(`${side}.ct`)) setText(side, "");
  }
}

function randomText(): string {
  const entry = (): string => (2 * Math.random() - 1).toFixed(3);
  return Array.from({ length: RANDOM_SIDE }, () => Array.from({ length: RANDOM_SIDE }, entry).join("\t")).join("\n");
}

function save(name: string, blob: Blob | undefined): void {
  if (!blob) return;
  // With no type, a browser may take the file for text and add .txt to its name.
  const href = URL.createObjectURL(blob.slice(0, blob.size, name.endsWith(".csv") ? "text/csv" : "application/x-fame"));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function onClick(id: string, action: () => unknown): void {
  element(id).addEventListener("click", () => element(id).ariaDisabled === "true" || action());
}

function onFile(id: string, action: (file: File) => unknown): void {
  const picker = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  element(id).after(picker);
  onClick(id, () => picker.click());
  picker.addEventListener("change", () => {
    const [file] = picker.files ?? [];
    // Otherwise the same file could not be chosen twice in a row.
    picker.value = "";
    if (file) action(file);
  });
}

for (const control of [expression, tolerance, purpose]) control.addEventListener("input", changeComputation);
readComputation();
for (const side of SIDES) {
  const box = element<HTMLTextAreaElement>(`${side}-text`);
  box.addEventListener("input", () => changeInput(side, box.value));
  onFile(`${side}-open`, (file) => setText(side, "", file));
  addFields(optionsForm(side));
  optionsForm(side).addEventListener("input", () => changeInput(side, steps.inputs.get(side)?.source ?? ""));
  setText(side, SAMPLE[side]);
}
for (const slot of Object.keys(KINDS) as Slot[]) {
  onFile(`${slot}-open`, (file) => {
    if (KINDS[slot] === "ciphertext") clearUnusedSample();
    return run((begin) => openFile(slot, file, begin), false);
  });
  onClick(`${slot}-save`, () => {
    save(slot, steps.files.get(slot)?.blob);
    steps.saved.add(slot);
  });
}
const mayDiscardKeys = (): boolean => !steps.secretAtRisk || confirm(LOSS);
onClick("random", () => {
  for (const side of SIDES) setText(side, randomText());
});
onClick("all", async () => {
  await run((begin) => steps.runAll(begin));
  element("result").scrollIntoView({ block: "nearest" });
});
onClick("keys", () => mayDiscardKeys() && run((begin) => steps.makeKeys(begin), false));
onClick("forget", () => mayDiscardKeys() && run(() => steps.forget().then(planSoon), false));
onClick("encrypt", () => run((begin) => steps.encrypt(begin)));
onClick("compute", () => run((begin) => steps.compute(begin)));
onClick("decrypt", () => run((begin) => steps.decrypt(begin)));
onClick("stop", () => running?.controller.abort());
onClick("csv", () => save("C.csv", steps.decrypted?.result.csv));
addEventListener("beforeunload", (event) => {
  if (steps.secretAtRisk) event.preventDefault();
});

showBusy();
steps.backendInfo().then(
  ({ lanes, threads }) => {
    const reason = crossOriginIsolated ? "" : ", as this page is not cross-origin isolated";
    write("backend", `WebAssembly with ${lanes} lanes, on ${threads} ${threads > 1 ? "threads" : "thread"}${reason}.`);
  },
  ({ message }: Error) => write("problem", message),
);
