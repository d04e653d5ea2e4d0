import type { Matrix } from "../matrix.ts";
import { columnLetters } from "./xlsx-address.ts";

export interface WorkbookFile {
  readonly name: string;
  readonly pieces: Iterable<string>;
}

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = "http://schemas.openxmlformats.org";
const SPREADSHEET = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONSHIP_TYPES = `${SCHEMAS}/officeDocument/2006/relationships`;
const MEDIA_TYPES = "application/vnd.openxmlformats";

const CONTENT_TYPES = [
  `<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
  `<Default Extension="rels" ContentType="${MEDIA_TYPES}-package.relationships+xml"/>`,
  '<Default Extension="xml" ContentType="application/xml"/>',
  `<Override PartName="/xl/workbook.xml" ContentType="${MEDIA_TYPES}-officedocument.spreadsheetml.sheet.main+xml"/>`,
  '<Override PartName="/xl/worksheets/sheet1.xml"',
  ` ContentType="${MEDIA_TYPES}-officedocument.spreadsheetml.worksheet+xml"/>`,
  "</Types>",
];
const WORKBOOK = [
  `<workbook xmlns="${SPREADSHEET}" xmlns:r="${RELATIONSHIP_TYPES}">`,
  '<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets>',
  "</workbook>",
];

/** The files of a workbook whose one sheet holds the matrix from A1, as numbers and nothing else. */
export function workbookFiles(matrix: Matrix, print: (value: number) => string): WorkbookFile[] {
  return [
    { name: "[Content_Types].xml", pieces: [DECLARATION, ...CONTENT_TYPES] },
    { name: "_rels/.rels", pieces: relationship("officeDocument", "xl/workbook.xml") },
    { name: "xl/workbook.xml", pieces: [DECLARATION, ...WORKBOOK] },
    { name: "xl/_rels/workbook.xml.rels", pieces: relationship("worksheet", "worksheets/sheet1.xml") },
    { name: "xl/worksheets/sheet1.xml", pieces: worksheet(matrix, print) },
  ];
}

function relationship(type: string, target: string): string[] {
  return [
    DECLARATION,
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">`,
    `<Relationship Id="rId1" Type="${RELATIONSHIP_TYPES}/${type}" Target="${target}"/>`,
    "</Relationships>",
  ];
}

function* worksheet({ rows, cols, data }: Matrix, print: (value: number) => string): Generator<string, void> {
  const letters = Array.from({ length: cols }, (_, column) => columnLetters(column));
  yield `${DECLARATION}<worksheet xmlns="${SPREADSHEET}"><dimension ref="A1:${letters[cols - 1]}${rows}"/><sheetData>`;
  for (let i = 0; i < rows; i++) {
    const cells = letters.map((letter, j) => `<c r="${letter}${i + 1}"><v>${print(data[i * cols + j])}</v></c>`);
    yield `<row r="${i + 1}">${cells.join("")}</row>`;
  }
  yield "</sheetData></worksheet>";
}
