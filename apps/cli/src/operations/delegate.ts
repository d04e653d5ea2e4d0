import type { EncryptedMatrix, EvalKey, Operand } from "@fame/hemm";
import type { ReadHooks } from "@fame/hemm/internal";
import type { Outcome } from "../run/action.ts";

/** What computes an operation in place of this process's CPU: a queue's workers, or the simulated accelerator. */
export interface Delegate {
  /** How its encrypted operands are to be read. */
  readonly readHooks?: ReadHooks;
  /** Refuses what it cannot do with an operand like this one. It is called before the key is read. */
  check(operand: EncryptedMatrix): void;
  /** The result, for operands and a key that the planner has accepted. */
  compute(left: Operand, right: Operand, key: EvalKey): Promise<EncryptedMatrix>;
  /** Releases what it holds. It is called before the result is written, and after a failure too. */
  close?(): void;
  /** The outcome with the delegate's own figures added. It is called once the result is written. */
  report(outcome: Outcome): Outcome;
}
