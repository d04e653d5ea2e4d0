import { Batch, checkFields, checkInteger, FameError, invalidArgument, Recycler, Store } from "@fame/math/internal";
import { checkRotationStep, conjugationElement, RELINEARIZATION, rotationElement } from "../core/galois.ts";
import type { KeyIdentity } from "../core/operands.ts";
import type { Parameters } from "../core/parameters.ts";
import { runRecording } from "../core/run-recording.ts";
import { SecretKey, secretOf } from "./secret-key.ts";
import { type KeyEntry, recordSwitchingKey, type SwitchingKey, storedLimbCount } from "./switching-key.ts";

/** Which keys to make. A key works at its own level and below, and is smaller the lower that is. */
export interface KeyRequest {
  /** Left rotations, each a step (for the top level) or a step and a level. */
  readonly rotations?: Iterable<number | { readonly step: number; readonly level: number }>;
  /** Default: true, for the top level. */
  readonly relinearization?: boolean | { readonly level: number };
  /** Default: false. */
  readonly conjugation?: boolean | { readonly level: number };
}

/** The distinct keys of a request, in a fixed order. */
export function keyEntries(parameters: Parameters, request: KeyRequest): KeyEntry[] {
  const levels = new Map<number, number>();
  const addKey = (element: number, wanted: boolean | { level: number }): void => {
    if (wanted === false || element === 1) return;
    const level = wanted === true ? parameters.maxLevel : wanted.level;
    checkInteger("A key's level", level, 0, parameters.maxLevel);
    levels.set(element, Math.max(level, levels.get(element) ?? 0));
  };
  addKey(RELINEARIZATION, request.relinearization ?? true);
  addKey(conjugationElement(parameters), request.conjugation ?? false);
  const rotations = request.rotations ?? [];
  if (typeof rotations[Symbol.iterator] !== "function") {
    throw invalidArgument("rotations", "a list of steps", rotations);
  }
  for (const rotation of rotations) {
    const step = typeof rotation === "object" ? rotation?.step : rotation;
    checkRotationStep(step);
    addKey(rotationElement(parameters, step), typeof rotation === "number" ? true : rotation);
  }
  const entries = [...levels].map(([element, level]) => ({ element, level }));
  return entries.sort((a, b) => a.element - b.element);
}

/** What a server needs to multiply, rotate and conjugate. It holds no secret. */
export class EvaluationKeys {
  readonly parameters: Parameters;
  readonly fingerprint: string;
  readonly #keys: ReadonlyMap<number, SwitchingKey>;

  /** @internal Use generateEvaluationKeys or deserialize. */
  constructor(owner: KeyIdentity, keys: readonly SwitchingKey[]) {
    this.parameters = owner.parameters;
    this.fingerprint = owner.fingerprint;
    this.#keys = new Map(keys.map((key) => [key.element, key]));
    Object.freeze(this);
  }

  /** @internal */
  get all(): SwitchingKey[] {
    return [...this.#keys.values()];
  }

  /** @internal */
  rotation(step: number, level: number): SwitchingKey {
    return this.#find(rotationElement(this.parameters, step), level, `a rotation by ${step}`, "rotations");
  }

  /** @internal */
  relinearization(level: number): SwitchingKey {
    return this.#find(RELINEARIZATION, level, "relinearisation", "relinearization");
  }

  /** @internal */
  conjugation(level: number): SwitchingKey {
    return this.#find(conjugationElement(this.parameters), level, "conjugation", "conjugation");
  }

  #find(element: number, level: number, purpose: string, option: string): SwitchingKey {
    const key = this.#keys.get(element);
    if (key && key.level >= level) return key;
    throw new FameError(
      "missing-key",
      `There is no key for ${purpose} at level ${level}${key ? `, only up to level ${key.level}` : ""}. ` +
        `Ask for it in the "${option}" of generateEvaluationKeys.`,
    );
  }
}

/** Returns the keys. After recording each it yields the share that is done, and the caller must then run the batch. */
export function* recordEvaluationKeys(
  batch: Batch,
  secretKey: SecretKey,
  entries: readonly KeyEntry[],
): Generator<number, EvaluationKeys> {
  const { parameters } = secretKey;
  const store = new Store(storedLimbCount(parameters, entries), parameters.n);
  const working = new Recycler();
  const keys: SwitchingKey[] = [];
  for (const entry of entries) {
    keys.push(recordSwitchingKey(batch, secretOf(secretKey), entry, store, working));
    yield keys.length / entries.length;
    working.rewind();
  }
  return new EvaluationKeys(secretKey, keys);
}

/** The relinearisation and Galois keys that a request names. By default, only the relinearisation key. */
export function generateEvaluationKeys(secretKey: SecretKey, request: KeyRequest = {}): EvaluationKeys {
  if (!(secretKey instanceof SecretKey)) {
    throw new FameError("wrong-kind", "Evaluation keys are made from a secret key.");
  }
  checkFields("The key request", request, ["rotations", "relinearization", "conjugation"]);
  const batch = new Batch(secretKey.parameters.ring);
  const entries = keyEntries(secretKey.parameters, request);
  return runRecording(batch, recordEvaluationKeys(batch, secretKey, entries));
}
