import { FameError } from "@fame/math";
import { add, asValue, multiplyGrid, multiplyInteger, multiplyPlainGrid } from "./circuit/arithmetic.ts";
import { moHlt, plainHlt } from "./circuit/hlt.ts";
import { switchHoisted } from "./circuit/key-switch.ts";
import { rescale } from "./circuit/mod-down.ts";
import { compute, type Value, type Workspace } from "./circuit/workspace.ts";
import { rotationElement } from "./galois.ts";
import { EvaluationKeys } from "./keys/evaluation-keys.ts";
import type { LinearTransform } from "./linear-transform.ts";
import { checkInteger, modulusAt } from "./parameters.ts";
import { log2, type Scale, sameScale, scaleProduct, toScale } from "./scale.ts";
import { type Ciphertext, checkCiphertext, checkPlaintext, type Plaintext } from "./texts.ts";

const nearestInteger = (real: Scale): bigint => BigInt(real.integerValue().toFixed());

/**
 * CKKS operations, each computed at once. Operands are never changed, and operands at different levels meet at the
 * lower. The slots' values times the scale must stay below half of Q at the level; only the caller can know that.
 */
export class Evaluator {
  readonly #keys: EvaluationKeys;

  constructor(keys: EvaluationKeys) {
    if (!(keys instanceof EvaluationKeys)) {
      throw new FameError("wrong-kind", "An Evaluator takes the result of generateEvaluationKeys.");
    }
    this.#keys = keys;
  }

  add(a: Ciphertext, b: Ciphertext | Plaintext): Ciphertext {
    return this.#run(a, b, (workspace) => add(workspace, a, "parts" in b ? b : asValue(b)));
  }

  subtract(a: Ciphertext, b: Ciphertext | Plaintext): Ciphertext {
    return this.#run(a, b, (workspace) => add(workspace, a, "parts" in b ? b : asValue(b), true));
  }

  negate(a: Ciphertext): Ciphertext {
    return this.#run(a, a, (workspace) => multiplyInteger(workspace, a, -1n, a.scale));
  }

  /** Mult with relinearisation, or CMult by a plaintext. The scales multiply, so `rescale` usually comes next. */
  multiply(a: Ciphertext, b: Ciphertext | Plaintext): Ciphertext {
    return this.#run(a, b, (workspace) =>
      "parts" in b
        ? this.#relinearize(workspace, this.#tensor(workspace, a, b))
        : multiplyPlainGrid(workspace, [1, 1, 1], [a], [b])[0],
    );
  }

  /** Mult without relinearisation. Such products can be added, and then relinearised once. */
  tensor(a: Ciphertext, b: Ciphertext): Ciphertext {
    checkCiphertext(b, this.#keys, "the evaluation keys");
    return this.#run(a, b, (workspace) => this.#tensor(workspace, a, b));
  }

  relinearize(a: Ciphertext): Ciphertext {
    return this.#run(a, a, (workspace) => this.#relinearize(workspace, a));
  }

  /** Multiplies by a real number and rescales, keeping the scale. An integer takes no level. */
  multiplyScalar(a: Ciphertext, factor: number): Ciphertext {
    if (!Number.isFinite(factor))
      throw new FameError("invalid-input", `The factor must be a finite number, not ${factor}.`);
    return this.#run(a, a, (workspace) => {
      if (Number.isInteger(factor)) return multiplyInteger(workspace, a, BigInt(factor), a.scale);
      const prime = a.parameters.q[a.level];
      const scaled = multiplyInteger(
        workspace,
        a,
        nearestInteger(toScale(prime).times(factor)),
        scaleProduct(a.scale, prime),
      );
      return rescale(workspace, scaled, 1);
    });
  }

  /** Divides the scale by the last prime, and drops it. */
  rescale(a: Ciphertext): Ciphertext {
    return this.#run(a, a, (workspace) => rescale(workspace, a, 1));
  }

  /** Drops primes, and keeps the scale. */
  dropTo(a: Ciphertext, level: number): Ciphertext {
    return this.#run(a, a, (workspace) => {
      checkInteger("level", level, 0, a.level);
      return workspace.share(a, level);
    });
  }

  /** The same values at the level and the scale of `other`, ready to add. Where the scales differ, `a` must be higher. */
  alignTo(a: Ciphertext, other: Ciphertext): Ciphertext {
    return this.#run(a, other, (workspace) => {
      if (a.level >= other.level && sameScale(a.scale, other.scale)) return workspace.share(a, other.level);
      if (a.level <= other.level) {
        throw new FameError(
          "budget-exhausted",
          `Level ${a.level} cannot be aligned to another scale at level ${other.level}. Align the higher one.`,
        );
      }
      const dropped = modulusAt(a.parameters, a.level, other.level);
      const factor = nearestInteger(scaleProduct(other.scale, dropped, a.scale));
      if (factor < 2n ** 20n)
        throw new FameError("invalid-input", "The scale is too far above the other's to align. Rescale first.");
      const scaled = multiplyInteger(workspace, a, factor, scaleProduct(other.scale, dropped));
      return { ...rescale(workspace, scaled, a.level - other.level), scale: other.scale };
    });
  }

  /** out[j] = a[j + step], wrapping at the slot count. */
  rotate(a: Ciphertext, step: number): Ciphertext {
    return this.rotateMany(a, [step])[0];
  }

  /** Several rotations that share one decomposition. */
  rotateMany(a: Ciphertext, steps: readonly number[]): Ciphertext[] {
    this.#checkLinear(a);
    for (const step of steps) checkInteger("A rotation step", step, -a.parameters.n, a.parameters.n);
    const moves = (step: number): boolean => rotationElement(a.parameters, step) !== 1;
    const keys = steps.filter(moves).map((step) => this.#keys.rotation(step, a.level));
    const rotated = compute(a, a.slots, (workspace) => switchHoisted(workspace, a, keys));
    return steps.map((step) => (moves(step) ? (rotated.shift() as Ciphertext) : a));
  }

  conjugate(a: Ciphertext): Ciphertext {
    this.#checkLinear(a);
    return this.#run(a, a, (workspace) => switchHoisted(workspace, a, [this.#keys.conjugation(a.level)])[0]);
  }

  /** Applies a linear transform and rescales: by MO-HLT, or by the paper's plain Algorithm 1. */
  transform(a: Ciphertext, transform: LinearTransform, method: "mo-hlt" | "plain" = "mo-hlt"): Ciphertext {
    this.#checkLinear(a);
    if (transform?.parameters !== a.parameters || transform.level > a.level) {
      throw new FameError(
        "invalid-input",
        `The transform must be encoded for the ciphertext's parameters, at level ${a.level} or below.`,
      );
    }
    if (method !== "mo-hlt" && method !== "plain") {
      throw new FameError("invalid-input", `The method must be "mo-hlt" or "plain", not ${JSON.stringify(method)}.`);
    }
    return compute(a, Math.max(a.slots, transform.slots), (workspace) => {
      const input = workspace.share(a, transform.level);
      this.#checkRoom(scaleProduct(a.scale, transform.scale), transform.level);
      return method === "plain"
        ? [plainHlt(workspace, this.#keys, input, transform, 1)]
        : moHlt(workspace, this.#keys, [input], [transform], 1)[0];
    })[0];
  }

  #tensor(workspace: Workspace, a: Ciphertext, b: Ciphertext): Value {
    this.#checkLinear(a);
    this.#checkLinear(b);
    return multiplyGrid(workspace, [1, 1, 1], [a], [b])[0];
  }

  #relinearize(workspace: Workspace, value: Value): Value {
    return value.parts.length === 2
      ? value
      : switchHoisted(workspace, value, [this.#keys.relinearization(value.level)])[0];
  }

  #checkLinear(a: Ciphertext): void {
    checkCiphertext(a, this.#keys, "the evaluation keys");
    if (a.parts.length !== 2)
      throw new FameError("invalid-input", "This ciphertext has three parts. Relinearize it first.");
  }

  #checkRoom(scale: Scale, level: number): void {
    const room = log2(modulusAt(this.#keys.parameters, level));
    if (log2(scale) < room - 1) return;
    throw new FameError(
      "budget-exhausted",
      `A scale of 2^${log2(scale).toFixed(1)} leaves no room in the ${room.toFixed(1)} bits at level ${level}. ` +
        "Rescale after each product, or give q more primes.",
    );
  }

  #run(a: Ciphertext, b: Ciphertext | Plaintext, record: (workspace: Workspace) => Value): Ciphertext {
    checkCiphertext(a, this.#keys, "the evaluation keys");
    if (typeof b === "object" && b && "parts" in b) checkCiphertext(b, this.#keys, "the evaluation keys");
    else checkPlaintext(b, a.parameters);
    return compute(a, Math.max(a.slots, b.slots), (workspace) => {
      const value = record(workspace);
      this.#checkRoom(value.scale, value.level);
      return [value];
    })[0];
  }
}
