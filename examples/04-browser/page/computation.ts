import type { JobOptions } from "@fame/hemm";

/** What the user typed and chose beside the matrices. */
export interface Computation {
  readonly expression: string;
  /** Empty for the library's default precision. */
  readonly tolerance: string;
  /** Whether to make keys for every shape and operation, and not for this expression. */
  readonly wantsGeneralKeys: boolean;
}

/** Whether the expression has this name, and gives it to no step of its own. */
export function needsInput({ expression }: Computation, name: string): boolean {
  const code = expression.replace(/#.*/g, "");
  return new RegExp(`\\b${name}\\b`).test(code) && !new RegExp(`\\b${name}\\s*=`).test(code);
}

/** Whether the expression is the one whose float64 value the page can work out, to compare with. */
export function isProduct({ expression }: Computation): boolean {
  return expression.replace(/\s/g, "") === "A@B";
}

/** The options for `plan` and `generateKeys`. General keys promise no tolerance, so it is then left out. */
export function toJob(computation: Computation, encrypted: JobOptions["encrypted"]): JobOptions {
  const { expression, tolerance, wantsGeneralKeys } = computation;
  if (wantsGeneralKeys || tolerance.trim() === "") return { expression, encrypted };
  if (Number(tolerance) > 0) return { expression, encrypted, tolerance: Number(tolerance) };
  throw new Error(`The tolerance must be a positive number such as 1e-4, or empty, but is "${tolerance}".`);
}
