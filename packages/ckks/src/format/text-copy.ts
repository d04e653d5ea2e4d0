import { FameError } from "@fame/math/internal";

/** How a file's first bytes read in the encodings that people paste keys in. */
const SIGNATURES = [
  { encoding: "base64", pattern: /iUZBTUUN/, command: "base64 -d" },
  { encoding: "hex", pattern: /8946414d450d/i, command: "xxd -r -p" },
];

/** Room for a quote, a variable's name or a data URL's prefix before the copy. */
const SEARCHED_CHARACTERS = 128;

/**
 * Refuses text that is an encoded copy of a key or a ciphertext. Call it before anything could quote the text, since
 * it may hold a secret key.
 */
export function refuseTextCopy(subject: string, text: string | Uint8Array): void {
  const head = text.slice(0, SEARCHED_CHARACTERS);
  const characters = typeof head === "string" ? head : String.fromCharCode(...head.filter((byte) => byte !== 0));
  const found = SIGNATURES.find(({ pattern }) => pattern.test(characters));
  if (!found) return;
  throw new FameError(
    "wrong-kind",
    `${subject} is a ${found.encoding} copy of a FAME key or ciphertext. Decode it to bytes first: ` +
      `${found.command} COPY > FILE, or deserialize(Buffer.from(text, "${found.encoding}")).`,
  );
}
