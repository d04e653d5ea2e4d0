import type { Source } from "./common/source.ts";
import { visitXml } from "./xml.ts";
import type { Archive } from "./zip.ts";

/** The ranges of built-in number formats that show a date or a time, with the East Asian and Thai ones. */
const BUILT_IN_DATES = [
  { first: 14, last: 22 },
  { first: 27, last: 36 },
  { first: 45, last: 47 },
  { first: 50, last: 58 },
  { first: 71, last: 81 },
];
/** Quoted text, an escaped or padding character, and a colour, condition or locale. [h], [m] and [s] are times. */
const LITERALS = /"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\][]*\]/gi;
const DAY_MILLISECONDS = 86_400_000;

/** The positions of the cell styles that show a number as a date or a time. Nothing else marks a date. */
export function readDateStyles(source: Source, archive: Archive, path: string): Set<number> {
  const codes = new Map<number, string>();
  const formats: number[] = [];
  let list = "";
  visitXml(source, archive, path, {
    open(element, attribute) {
      // Named styles and conditional formats have elements of the same names.
      if (element === "numFmts" || element === "cellXfs") list = element;
      if (list === "numFmts" && element === "numFmt") {
        codes.set(Number(attribute("numFmtId")), attribute("formatCode") ?? "");
      }
      if (list === "cellXfs" && element === "xf") formats.push(Number(attribute("numFmtId") ?? 0));
    },
    close(element) {
      if (element === list) list = "";
    },
  });
  const showsDate = (format: number): boolean => {
    const code = codes.get(format);
    if (code === undefined) return BUILT_IN_DATES.some(({ first, last }) => format >= first && format <= last);
    return /[dmyhs]/i.test(code.replace(LITERALS, ""));
  };
  const dateFormats = new Set([...new Set(formats)].filter(showsDate));
  return new Set(formats.flatMap((format, style) => (dateFormats.has(format) ? [style] : [])));
}

/** A count of days as ISO 8601 text, which the table reader takes for a label and never for a number. */
export function dateText(days: number, from1904: boolean): string {
  // Excel counts a 29 February 1900, which never was, as day 60.
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 ? 31 : 30);
  const date = new Date(epoch + Math.round(days * DAY_MILLISECONDS));
  if (!(days >= 0 && date.getUTCFullYear() <= 9999)) return "#####";
  const [day, time] = date.toISOString().slice(0, 19).split("T");
  if (days < 1) return time;
  return time === "00:00:00" ? day : `${day} ${time}`;
}
