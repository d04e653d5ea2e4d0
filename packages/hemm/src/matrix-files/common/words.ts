/** Wording that the command shares. It imports nothing, so that `fame --help` need not load the library. */

/** Escapes whatever could move the cursor, reorder text or hide in it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

export function count(amount: number, noun: string, plural: string = `${noun}s`): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${amount === 1 ? noun : plural}`;
}

/** The end of the refusal of a FAME file as a matrix file. The command adds a cure that suits its arguments. */
export const NOT_A_PLAINTEXT = "this is a FAME key or ciphertext, where a plaintext matrix belongs";
