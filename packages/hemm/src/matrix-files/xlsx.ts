import type { Matrix } from "../matrix.ts";
import { listNames, quoteName } from "./choose.ts";
import { count } from "./common/errors.ts";
import type { Source } from "./common/source.ts";
import { hasCells, readSharedStrings, readSheet } from "./xlsx-cells.ts";
import { readDateStyles } from "./xlsx-dates.ts";
import { sheetMatrix } from "./xlsx-table.ts";
import { isTrue, visitXml } from "./xml.ts";
import type { Archive } from "./zip.ts";

/** A link from one file of the archive to another. */
interface Relationship {
  readonly id: string;
  /** The last word of its type's address, such as "worksheet". */
  readonly type: string;
  readonly path: string;
}

interface Tab {
  readonly name: string;
  readonly hidden: boolean;
  /** Undefined for a tab that has no cells, such as a chart. */
  readonly path: string | undefined;
}

/** The path of the workbook's main file, if the archive is an Office document. */
export function findWorkbook(source: Source, archive: Archive): string | undefined {
  return readRelationships(source, archive, "").find(({ type }) => type === "officeDocument")?.path;
}

/** Reads one sheet of the workbook whose main file is at `path`. */
export function parseWorkbook(source: Source, archive: Archive, path: string): Matrix {
  const relationships = readRelationships(source, archive, path);
  const worksheets = new Map(relationships.filter(({ type }) => type === "worksheet").map((to) => [to.id, to.path]));
  const tabs: Tab[] = [];
  let from1904 = false;
  let awaitsCalculation = false;
  visitXml(source, archive, path, {
    open(element, attribute) {
      if (element === "workbookPr") from1904 ||= isTrue(attribute("date1904"));
      if (element === "calcPr") awaitsCalculation = isTrue(attribute("fullCalcOnLoad"));
      if (element !== "sheet") return;
      const hidden = (attribute("state") ?? "visible") !== "visible";
      tabs.push({ name: attribute("name") ?? "", hidden, path: worksheets.get(attribute("id") ?? "") });
    },
  });

  const tab = source.options.sheet === undefined ? onlyTab(source, archive, tabs) : namedTab(source, tabs);
  if (tab.path === undefined) throw source.error(`the sheet ${quoteName(tab.name)} is a chart, or has no cells`);
  const [strings, styles] = ["sharedStrings", "styles"].map((part) => relationships.find(({ type }) => type === part));
  const sheet = readSheet(source, archive, tab.path, {
    strings: strings ? readSharedStrings(source, archive, strings.path) : [],
    dateStyles: styles ? readDateStyles(source, archive, styles.path) : new Set(),
    from1904,
    awaitsCalculation,
  });
  return sheetMatrix(source, tab.name, sheet);
}

/** The links from the file at `from`, or for "" from the archive itself. */
function readRelationships(source: Source, archive: Archive, from: string): Relationship[] {
  const folder = from.slice(0, from.lastIndexOf("/") + 1);
  const path = `${folder}_rels/${from.slice(folder.length)}.rels`;
  const relationships: Relationship[] = [];
  if (!archive.has(path)) return relationships;
  visitXml(source, archive, path, {
    open(element, attribute) {
      if (element !== "Relationship") return;
      const type = attribute("Type")?.split("/").at(-1) ?? "";
      relationships.push({ id: attribute("Id") ?? "", type, path: resolve(folder, attribute("Target") ?? "") });
    },
  });
  return relationships;
}

function resolve(folder: string, target: string): string {
  const steps: string[] = [];
  for (const step of (target.startsWith("/") ? target : folder + target).split("/")) {
    if (step === "..") steps.pop();
    else if (step !== "" && step !== ".") steps.push(step);
  }
  return steps.join("/");
}

/** The one sheet that a person who opens the workbook finds anything in. */
function onlyTab(source: Source, archive: Archive, tabs: readonly Tab[]): Tab {
  if (tabs.length === 1) return tabs[0];
  const visible = tabs.filter(({ hidden }) => !hidden);
  const paths = new Set(visible.flatMap(({ path }) => path ?? []));
  const filledPaths = new Set([...paths].filter((path) => hasCells(source, archive, path)));
  const filled = visible.filter(({ path }) => filledPaths.has(path ?? ""));
  if (filled.length === 1) {
    source.note(`read the sheet ${quoteName(filled[0].name)}; the others are empty or hidden`);
    return filled[0];
  }
  if (filled.length === 0 && visible.length === tabs.length) throw source.error("the workbook is empty");
  const names = listNames(tabs.map(({ name }) => name));
  throw source.error(`the workbook has ${count(tabs.length, "sheet")}; choose one with --sheet: ${names}`);
}

/** The sheet that --sheet names. As in Excel, letter case does not matter. */
function namedTab(source: Source, tabs: readonly Tab[]): Tab {
  const wanted = String(source.options.sheet);
  const fold = (name: string): string => name.normalize().toLowerCase();
  const named = tabs.find(({ name }) => fold(name) === fold(wanted));
  if (named) return named;
  const numbered = /^\d+$/.test(wanted) ? tabs.filter(({ hidden }) => !hidden)[Number(wanted) - 1] : undefined;
  if (numbered) {
    source.note(`read the sheet ${quoteName(numbered.name)}`);
    return numbered;
  }
  const names = listNames(tabs.map(({ name }) => name));
  throw source.error(`--sheet: no sheet is named ${quoteName(wanted)}; there are ${names}`);
}
