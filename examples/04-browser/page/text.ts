/** Puts text in the page. It all goes in as text nodes, so none is ever taken for markup. */

export function element<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Leaves equal text alone, so that a screen reader does not say it again. */
export function write(id: string, text = ""): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

export function create(tag: keyof HTMLElementTagNameMap, ...contents: (Node | string)[]): HTMLElement {
  const created = document.createElement(tag);
  created.append(...contents);
  return created;
}

/** Writes a refusal. One with a place ends in the expression's line and a mark under it, which must stay lined up. */
export function writeProblem(id: string, message = ""): void {
  const place = /\n.*\n +\^+$/.exec(message);
  if (!place || element(id).textContent === message) write(id, message);
  else element(id).replaceChildren(message.slice(0, place.index + 1), create("samp", place[0].slice(1)));
}

export const shapeText = ({ rows, cols }: { rows: number; cols: number }): string => `${rows} × ${cols}`;

export function bytesText(bytes: number): string {
  if (bytes < 1e6) return `${Math.ceil(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

/** Two digits, rounded up, so that what is shown is still a bound. */
export function boundText(bound: number): string {
  const [digits, exponent] = bound.toExponential(12).split("e");
  return Number(`${Math.ceil(Number(digits) * 10 - 1e-9) / 10}e${exponent}`).toExponential(1);
}
