/// <reference path="./saxen.d.ts" />
import { Parser } from "saxen";
import { quote } from "./common/errors.ts";
import type { Source } from "./common/source.ts";
import type { Archive } from "./zip.ts";

/** The value of an attribute of the element that has just opened. */
export type Attributes = (name: string) => string | undefined;

/** Names come without their prefixes, which differ from writer to writer. */
export interface XmlVisitor {
  open(element: string, attribute: Attributes): void;
  close?(element: string): void;
  text?(text: string): void;
  /** Whether the rest of the file can be left unread. */
  done?(): boolean;
}

/** The parser searches an unfinished tag or text again with each chunk. A cell holds at most 32,767 characters. */
const MAX_TOKEN_BYTES = 2 ** 22;

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** Streams one XML file of an archive through `visitor`. Entities that a DTD declares are never expanded. */
export function visitXml(source: Source, archive: Archive, path: string, visitor: XmlVisitor): void {
  const damaged = (): Error => source.error(`the workbook is damaged: ${quote(path)} is not well-formed XML`);
  let pendingBytes = 0;
  const parser = new Parser();
  parser.on("error", () => {
    throw damaged();
  });
  parser.on("openTag", (name, attributes, decode) => {
    pendingBytes = 0;
    visitor.open(localName(name), (wanted) => {
      const all = attributes();
      // A relationship's id is the only attribute that is read and has a prefix.
      const key = wanted === "id" ? Object.keys(all).find((other) => localName(other) === wanted) : wanted;
      const value = all[key ?? wanted];
      return value === undefined ? undefined : decode(value);
    });
  });
  parser.on("closeTag", (name) => visitor.close?.(localName(name)));
  parser.on("text", (text, decode) => visitor.text?.(decode(text)));
  parser.on("cdata", (text) => visitor.text?.(text));

  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for (const chunk of archive.chunks(path)) {
    if (pendingBytes > MAX_TOKEN_BYTES) throw damaged();
    pendingBytes += chunk.length;
    decoder ??= new TextDecoder(chunk[0] === 0xff ? "utf-16le" : chunk[0] === 0xfe ? "utf-16be" : "utf-8");
    parser.write(decoder.decode(chunk, { stream: true }));
    if (visitor.done?.()) return;
  }
  parser.end();
}

/** XML has two spellings of true. */
export function isTrue(value: string | undefined): boolean {
  return value === "1" || value === "true";
}
