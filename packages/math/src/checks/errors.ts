/** What went wrong, for programs. The message is for people. */
export type FameErrorCode =
  | "invalid-input"
  | "shape-mismatch"
  | "key-mismatch"
  | "missing-key"
  | "wrong-kind"
  | "damaged-file"
  | "newer-format"
  | "budget-exhausted"
  | "insecure-parameters"
  | "too-large"
  | "backend-unavailable";

/** A refusal: the message names the cause and the cure, and never holds secret data. */
export class FameError extends Error {
  override readonly name = "FameError";
  readonly code: FameErrorCode;

  constructor(code: FameErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}
