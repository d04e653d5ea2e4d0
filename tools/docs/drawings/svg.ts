export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

/** Four fills that stay apart for colour-blind readers, and under dark text. */
export const COLOURS: readonly string[] = ["#a9d4f5", "#ffd58a", "#a8e3c6", "#eebbd9"];
export const EMPTY = "#eceef0";
const INK = "#1c2128";

export function rectangle({ x, y, width, height }: Box, fill: string, stroke = "white"): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${fill}" stroke="${stroke}"/>`;
}

export function outline({ x, y, width, height }: Box, thickness = 1): string {
  const stroke = `stroke="${INK}" stroke-width="${thickness}"`;
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="none" ${stroke}/>`;
}

/** Text that is centred on a point. */
export function label({ x, y }: Point, text: string, size = 13): string {
  return `<text x="${x}" y="${y}" dy="0.35em" font-size="${size}" text-anchor="middle">${text}</text>`;
}

/** Bold text that starts at a point. */
export function heading({ x, y }: Point, text: string): string {
  return `<text x="${x}" y="${y}" dy="0.35em" font-size="15" font-weight="bold">${text}</text>`;
}

export function labelledBox(box: Box, fill: string, text: string, size = 13): string {
  return rectangle(box, fill) + label({ x: box.x + box.width / 2, y: box.y + box.height / 2 }, text, size);
}

/** A whole drawing. It has its own white ground, so that it reads on a dark page too. */
export function drawing(title: string, width: number, height: number, shapes: readonly string[]): string {
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Helvetica, Arial, sans-serif" fill="${INK}">`,
    `<title>${title}</title>`,
    rectangle({ x: 0, y: 0, width, height }, "white"),
    ...shapes,
    "</svg>\n",
  ].join("\n");
}
