/** Shows the plan for step 1's computation, or why it has none. */
import type { JobPlan, PlanStep } from "@fame/hemm";
import type { Steps } from "./steps.ts";
import { boundText, bytesText, create, element, shapeText, write, writeProblem } from "./text.ts";

let shown: JobPlan | undefined;

function rowFor(step: PlanStep): HTMLElement {
  const bound = step.bound >= 0.01 && step.bound < 1e6 ? String(Number(boundText(step.bound))) : boundText(step.bound);
  const cells = [shapeText(step), bound, boundText(step.errorBound), String(step.level)];
  return create("tr", create("th", step.expression), ...cells.map((text) => create("td", text)));
}

function showFigures({ steps, fileBytes, ringDegree, switchingKeys, peakMemoryBytes, fitsMemory }: JobPlan): void {
  const inputs = Object.entries(fileBytes.inputs).map(([name, bytes]) => `${name}.ct ${bytesText(bytes)}`);
  element("plan-steps").replaceChildren(...steps.map(rowFor));
  write("plan-key", bytesText(fileBytes.evalKey));
  write("plan-key-note", `Switching keys: ${switchingKeys}, at N = ${ringDegree}`);
  write("plan-result", bytesText(fileBytes.result));
  write("plan-result-note", inputs.join(", "));
  write("plan-memory", bytesText(peakMemoryBytes));
  write("plan-memory-note", fitsMemory ? "Modelled, at its peak" : "Modelled, and more than this browser allows");
}

export function showPlan({ planned, computation }: Steps): void {
  const plan = computation.wantsGeneralKeys ? undefined : planned.plan;
  writeProblem("mistake", planned.problem);
  element("plan").hidden = !plan;
  element<HTMLInputElement>("tolerance").disabled = computation.wantsGeneralKeys;
  if (plan && plan !== shown) showFigures(plan);
  shown = plan;
}
