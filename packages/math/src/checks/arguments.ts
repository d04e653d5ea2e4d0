import { FameError } from "./errors.ts";

const LONGEST_SHOWN_TEXT = 20;

/** An object's built-in class, such as "Array" or "Float64Array". */
function classOf(value: object): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Names a wrong argument for a message. Of objects and long text it gives only the type, since they may be keys. */
export function describeValue(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "string" && value.length <= LONGEST_SHOWN_TEXT) return JSON.stringify(value);
  if (value === null || ["number", "boolean", "undefined"].includes(typeof value)) return String(value);
  const type = typeof value === "object" ? classOf(value) : typeof value;
  const noun = type === "Array" || type === "Object" ? type.toLowerCase() : type;
  const article = /^[aeio]/i.test(noun) ? "an" : "a";
  return `${article} ${noun}`;
}

/** The refusal of an argument that is not what it must be. */
export function invalidArgument(name: string, expected: string, value: unknown): FameError {
  return new FameError("invalid-input", `${name} must be ${expected}, not ${describeValue(value)}.`);
}

export function checkInteger(name: string, value: unknown, least: number, most: number): asserts value is number {
  if (!Number.isInteger(value) || (value as number) < least || (value as number) > most) {
    throw invalidArgument(name, `a whole number from ${least} to ${most}`, value);
  }
}

export function checkBigint(name: string, value: bigint, least?: bigint): void {
  if (typeof value !== "bigint") throw invalidArgument(name, "a bigint", value);
  if (least !== undefined && value < least) throw invalidArgument(name, `at least ${least}n`, value);
}

/** Refuses a field that is not known, since a misspelt one would quietly leave its default in place. */
export function checkFields(name: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== "object" || value === null || Symbol.iterator in value) {
    throw invalidArgument(name, `an object with the fields ${known.join(", ")}`, value);
  }
  const unknownField = Object.keys(value).find((field) => !known.includes(field));
  if (unknownField === undefined) return;
  throw new FameError("invalid-input", `${name} cannot have ${describeValue(unknownField)}. Use: ${known.join(", ")}.`);
}

/** Whether a value is an array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** Whether a value is this typed array. Unlike `instanceof`, it knows those of another frame or VM context. */
export function isTypedArray(value: unknown, type: "Uint8Array" | "BigUint64Array"): boolean {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === type;
}
