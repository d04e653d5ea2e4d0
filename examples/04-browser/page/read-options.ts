/** A form for the reader's options, under the names that its messages give them. */
import type { ParseOptions } from "@fame/hemm/matrix-files";

type Field = "text" | "number" | readonly (string | boolean)[];

const FIELDS: Record<Exclude<keyof ParseOptions, "name" | "format">, Field> = {
  header: [true, false],
  rowLabels: [true, false],
  columns: "text",
  decimal: ["point", "comma"],
  delimiter: ["comma", "semicolon", "tab", "pipe", "space"],
  comments: [true, false],
  skipLines: "number",
  skipFooter: "number",
  sheet: "text",
  array: "text",
  vector: ["column", "row"],
  orient: ["columns", "index"],
  encoding: "text",
};

function controlFor(field: Field): HTMLInputElement | HTMLSelectElement {
  if (typeof field === "string") return Object.assign(document.createElement("input"), { type: field, min: "0" });
  const select = document.createElement("select");
  select.append(new Option("auto", ""), ...field.map((choice) => new Option(String(choice))));
  return select;
}

export function addFields(form: HTMLFormElement): void {
  for (const [name, field] of Object.entries(FIELDS)) {
    const label = document.createElement("label");
    label.append(name, Object.assign(controlFor(field), { name }));
    form.append(label);
  }
}

/** The options that are filled in. */
export function optionsIn(form: HTMLFormElement): ParseOptions {
  const values = new FormData(form);
  const options: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(FIELDS)) {
    const text = String(values.get(name)).trim();
    if (text === "") continue;
    if (typeof field === "string") options[name] = field === "number" ? Number(text) : text;
    else options[name] = field.find((choice) => String(choice) === text);
  }
  return options;
}
