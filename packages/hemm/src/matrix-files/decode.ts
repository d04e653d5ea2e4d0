import { quote } from "./common/errors.ts";
import type { Source } from "./common/source.ts";
import { NOT_A_PLAINTEXT } from "./common/words.ts";

const UTF32_MARKS = ["\xff\xfe\0\0", "\0\0\xfe\xff"];
const CONVERT = "save the matrix as UTF-8 CSV or as .npy";

/** `magic` holds one byte a character. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((char, i) => bytes[i] === char.charCodeAt(0));
}

/** The file's text, with no byte-order mark. Its line ends stay, since rewriting them costs many times its size. */
export function decodeText(source: Source, bytes: Uint8Array): string {
  if (startsWith(bytes, "\x89FAME")) throw source.error(NOT_A_PLAINTEXT);
  if (UTF32_MARKS.some((mark) => startsWith(bytes, mark))) throw source.error(`the file is UTF-32 text; ${CONVERT}`);

  const encoding = markedEncoding(bytes) ?? source.options.encoding ?? unmarkedUtf16(bytes);
  let text = tryDecode(source, bytes, encoding ?? "utf-8");
  if (text === undefined) {
    if (encoding) throw source.error(`the file is not valid ${encoding}; it is damaged, or needs another --encoding`);
    // Digits and separators are ASCII in every code page, so a wrong guess can only garble labels.
    text = decode(bytes, "windows-1252");
    source.note("not UTF-8, so read as windows-1252; --encoding names another code page");
  }
  if (text.includes("\0")) throw source.error(`the file is binary, not text; ${CONVERT}, or pass --encoding`);
  // DOS tools end a file with Ctrl-Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, "\xef\xbb\xbf")) return "utf-8";
  if (startsWith(bytes, "\xff\xfe")) return "utf-16le";
  return startsWith(bytes, "\xfe\xff") ? "utf-16be" : undefined;
}

/** Mostly ASCII text in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const head = bytes.subarray(0, 512);
  const zeros = [0, 0];
  for (const [i, byte] of head.entries()) if (byte === 0) zeros[i % 2]++;
  if (zeros[0] === 0 && zeros[1] > head.length / 4) return "utf-16le";
  return zeros[1] === 0 && zeros[0] > head.length / 4 ? "utf-16be" : undefined;
}

function decode(bytes: Uint8Array, encoding: string): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  // Unless it streams, recent Node takes windows-1252 for Latin-1, which has no characters from 0x80 to 0x9F.
  return decoder.decode(bytes, { stream: decoder.encoding === "windows-1252" });
}

function tryDecode(source: Source, bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return decode(bytes, encoding);
  } catch (error) {
    if (error instanceof RangeError) throw source.error(`--encoding ${quote(encoding)} is not a known encoding`);
    return undefined;
  }
}
