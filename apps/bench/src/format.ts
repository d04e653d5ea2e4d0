/** A number as text: three significant digits, or every digit before the point where there are more. */
export function figure(value: number): string {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en-US", digits);
}

/** The name of a product of two square matrices with that side. */
export function cubed(size: number): string {
  return `${size}³`;
}

export interface Column<Row> {
  readonly title: string;
  readonly cell: (row: Row) => string;
  /** Whether it holds figures, which are aligned to the right. */
  readonly numeric?: boolean;
}

/** A Markdown table, padded so that it also reads well in a terminal. */
export function markdownTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const padded = columns.map(({ title, cell, numeric }) => {
    const texts = [title, ...rows.map(cell)].map((text) => text.replaceAll("|", "\\|"));
    const width = Math.max(3, ...texts.map((text) => text.length));
    const [head, ...body] = texts.map((text) => (numeric ? text.padStart(width) : text.padEnd(width)));
    return [head, (numeric ? ":" : "").padStart(width, "-"), ...body];
  });
  return padded[0].map((_, line) => `| ${padded.map((column) => column[line]).join(" | ")} |`).join("\n");
}

/** A table of ready cells, with a label column and then figures. */
export function gridTable(titles: readonly string[], rows: readonly (readonly string[])[]): string {
  return markdownTable<readonly string[]>(
    titles.map((title, i) => ({ title, numeric: i > 0, cell: (row) => row[i] })),
    rows,
  );
}
