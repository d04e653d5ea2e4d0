import { FameError } from "./errors.ts";

/** Names a wrong argument for a message. Of text and objects it gives only the type, since they may hold secrets. */
export function describeValue(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (value === null || ["number", "boolean", "undefined"].includes(typeof value)) return String(value);
  const type = typeof value === "object" ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
  return `${/^[aeio]/i.test(type) ? "an" : "a"} ${type.replace(/^(Array|Object)$/, (name) => name.toLowerCase())}`;
}

/** The refusal of an argument that is not what it must be. */
export function invalidArgument(name: string, expected: string, value: unknown): FameError {
  return new FameError("invalid-input", `${name} must be ${expected}, not ${describeValue(value)}.`);
}

export function checkInteger(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw invalidArgument(name, `an integer from ${least} to ${most}`, value);
  }
}

export function checkBigint(name: string, value: bigint, least?: bigint): void {
  if (typeof value !== "bigint") throw invalidArgument(name, "a bigint", value);
  if (least !== undefined && value < least) throw invalidArgument(name, `at least ${least}n`, value);
}

/** An array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** Unlike `instanceof`, this knows arrays from another frame or VM context. */
export function isTypedArray(value: unknown, type: "Uint8Array" | "BigUint64Array"): boolean {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === type;
}
