import type { BackendInfo, InputSize, JobPlan, Matrix, WorkOptions } from "@fame/hemm";
import type { ParsedMatrix, ParseOptions } from "@fame/hemm/matrix-files";
import type { Packed } from "../workers/files.ts";
import type { Owner } from "../workers/owner.ts";
import type { Result } from "../workers/result.ts";
import type { Server } from "../workers/server.ts";
import { type Computation, isProduct, needsInput, toJob } from "./computation.ts";
import { Remote } from "./remote.ts";

export const SIDES = ["A", "B"] as const;
export const KINDS = {
  "secret.key": "secret-key",
  "public.key": "public-key",
  "eval.key": "evaluation-key",
  "A.ct": "ciphertext",
  "B.ct": "ciphertext",
  "C.ct": "ciphertext",
} as const;

export type Side = (typeof SIDES)[number];
export type Slot = keyof typeof KINDS;

export interface Held extends Packed {
  /** The name of the file that it came from, or else how long it took to make. */
  readonly origin: string | number;
  /** What `encrypt` noticed about the data, which the file does not hold. */
  readonly warnings?: readonly string[];
}

export interface Input {
  readonly source: string | File;
  /** What the reader's notes and errors start with. */
  readonly name: string;
  readonly ready: Promise<void>;
  matrix?: ParsedMatrix;
  problem?: string;
}

/** Names the work that starts, and gives its options. */
export type Begin = (activity: string) => WorkOptions;

/** What the page holds, and the steps that change it. Changing anything drops all that was computed from it. */
export class Steps {
  readonly inputs = new Map<Side, Input>();
  readonly files = new Map<Slot, Held>();
  /** What has been saved under the present keys. */
  readonly saved = new Set<Slot>();
  decrypted: { readonly result: Result; readonly milliseconds: number } | undefined;
  computation: Computation = { expression: "", tolerance: "", wantsGeneralKeys: false };
  /** The plan for step 1, or why it has none. It is empty while a matrix is missing. */
  planned: { readonly plan?: JobPlan; readonly problem?: string } = {};
  /** Counts the changes to step 1. */
  #revision = 0;
  /** The revision that the page last made keys for. It is absent if the keys were opened. */
  #keysRevision: number | undefined;
  readonly #owner = new Remote<Owner>("owner.js");
  readonly #server = new Remote<Server>("server.js");

  /** All the files are of one keygen. */
  get fingerprint(): string | undefined {
    return [...this.files.values()][0]?.about.fingerprint;
  }

  /** Whether a saved file needs a secret key that exists only in this page. */
  get secretAtRisk(): boolean {
    const madeHere = typeof this.files.get("secret.key")?.origin === "number";
    return madeHere && this.saved.size > 0 && !this.saved.has("secret.key");
  }

  /** Whether the page made the keys, and would now make others. General keys suit any matrices and expression. */
  get areKeysOutdated(): boolean {
    if (this.#keysRevision === undefined) return false;
    const areGeneral = this.files.get("eval.key")?.about.expression === undefined;
    if (areGeneral) return !this.computation.wantsGeneralKeys;
    return this.#keysRevision !== this.#revision;
  }

  /** Whether no file has been saved or opened under the keys, so that nothing is lost with them. */
  get areKeysDisposable(): boolean {
    return this.saved.size === 0 && [...this.files.values()].every(({ origin }) => typeof origin === "number");
  }

  backendInfo(): Promise<BackendInfo> {
    return this.#server.call("backendInfo", undefined);
  }

  async setInput(side: Side, source: string | File, options: ParseOptions): Promise<void> {
    this.#revision++;
    this.#set(`${side}.ct`, undefined);
    this.inputs.delete(side);
    if (typeof source === "string" && source.trim() === "") return;
    const name = typeof source === "string" ? `Matrix ${side}` : source.name;
    const ready = this.#owner.call("read", { source, options: { ...options, name } }).then(
      (matrix) => void Object.assign(input, { matrix }),
      ({ message }: Error) => void Object.assign(input, { problem: message }),
    );
    const input: Input = { source, name, ready };
    this.inputs.set(side, input);
    await ready;
  }

  setComputation(computation: Computation): void {
    this.#revision++;
    const isComputedHere = typeof this.files.get("C.ct")?.origin === "number";
    if (isComputedHere && computation.expression !== this.computation.expression) this.#set("C.ct", undefined);
    this.computation = computation;
  }

  /** Plans step 1 as it stands. If that changes meanwhile, the plan is dropped. */
  async plan(): Promise<void> {
    const revision = this.#revision;
    await this.#inputsRead();
    const planned = await this.#makePlan().then(
      (plan) => ({ plan }),
      ({ message }: Error) => ({ problem: message }),
    );
    if (revision === this.#revision) this.planned = planned;
  }

  async forget(): Promise<void> {
    this.#keysRevision = undefined;
    this.files.clear();
    this.saved.clear();
    this.decrypted = undefined;
    await this.#server.call("forgetKey", undefined);
  }

  async open(slot: Slot, blob: File, begin: Begin): Promise<void> {
    const options = begin(`Opening ${blob.name}`);
    const offer = { blob, fingerprint: this.fingerprint };
    try {
      if (slot === "eval.key") {
        await this.#owner.call("screenEvalKey", blob, options);
        this.#set(slot, { blob, about: await this.#server.call("holdKey", offer, options), origin: blob.name });
      } else {
        const packed = await this.#owner.call("open", { ...offer, kind: KINDS[slot] }, options);
        this.#set(slot, { ...packed, origin: blob.name });
      }
    } catch (error) {
      throw new Error(`${blob.name} was not opened as ${slot}. ${(error as Error).message}`);
    }
  }

  async makeKeys(begin: Begin): Promise<void> {
    const revision = this.#revision;
    const job = this.computation.wantsGeneralKeys ? undefined : toJob(this.computation, await this.#samples());
    // The old keys go only now, so that a mistake in the expression loses nothing.
    const keys = await this.#owner.call("makeKeys", job, begin("Making keys"));
    await this.forget();
    await this.#server.call("holdKey", keys.evalKey, begin("Giving the worker eval.key"));
    this.#set("secret.key", { ...keys.secretKey, origin: keys.milliseconds });
    this.#set("public.key", { ...keys.publicKey, origin: keys.milliseconds });
    this.#set("eval.key", { ...keys.evalKey, origin: keys.milliseconds });
    this.#keysRevision = revision;
  }

  async encrypt(begin: Begin, sides = SIDES.filter((side) => this.inputs.has(side))): Promise<void> {
    const matrices = await this.#matrices(sides.length > 0 ? sides : SIDES);
    const key = this.files.get("public.key") ?? this.files.get("secret.key") ?? this.#need("public.key", "Make keys");
    for (const [i, side] of sides.entries()) {
      const input = { matrix: matrices[i], key, as: key.about.inputs?.[side] && side };
      const { encrypted, warnings, milliseconds } = await this.#owner.call(
        "encrypt",
        input,
        begin(`Encrypting ${side}`),
      );
      this.#set(`${side}.ct`, { ...encrypted, warnings, origin: milliseconds });
    }
  }

  async compute(begin: Begin): Promise<void> {
    this.#need("eval.key", "Make keys");
    const sides = SIDES.filter((side) => needsInput(this.computation, side) || this.files.has(`${side}.ct`));
    const operands = Object.fromEntries(sides.map((side) => [side, this.#need(`${side}.ct`, `Encrypt ${side}`)]));
    this.#set("C.ct", undefined);
    const input = { expression: this.computation.expression, operands };
    const { result, milliseconds } = await this.#server.call("compute", input, begin("Computing"));
    this.#set("C.ct", { ...result, origin: milliseconds });
  }

  async decrypt(begin: Begin): Promise<void> {
    const [result, key] = [this.#need("C.ct", "Compute"), this.#need("secret.key")];
    await this.#inputsRead();
    const factors = isProduct(this.computation) ? SIDES.map((side) => this.#matrix(side)) : [];
    this.decrypted = await this.#owner.call("decrypt", { result, key, factors }, begin("Decrypting"));
  }

  /** Keeps the keys and the operands' ciphertexts that are here already, unless they are outdated and disposable. */
  async runAll(begin: Begin): Promise<void> {
    const unencrypted = (): Side[] => this.#sides().filter((side) => !this.files.has(`${side}.ct`));
    await this.#matrices(unencrypted());
    if (this.files.size === 0 || (this.areKeysOutdated && this.areKeysDisposable)) await this.makeKeys(begin);
    if (unencrypted().length > 0) await this.encrypt(begin, unencrypted());
    await this.compute(begin);
    await this.decrypt(begin);
  }

  /** The matrices that the expression needs, and any other that is here. */
  #sides(): Side[] {
    return SIDES.filter((side) => needsInput(this.computation, side) || this.inputs.has(side));
  }

  async #samples(): Promise<Record<string, Matrix>> {
    const sides = this.#sides();
    const matrices = await this.#matrices(sides);
    return Object.fromEntries(sides.map((side, i) => [side, matrices[i]]));
  }

  /** An opened ciphertext is planned for by its size and its bound. */
  async #makePlan(): Promise<JobPlan | undefined> {
    const encrypted: Record<string, Matrix | InputSize> = {};
    for (const side of SIDES) {
      const summary = this.files.get(`${side}.ct`)?.about.matrix;
      const known = this.#matrix(side) ?? (summary && { rows: summary.rows, cols: summary.cols, bound: summary.bound });
      if (known) encrypted[side] = known;
      else if (needsInput(this.computation, side)) return undefined;
    }
    return this.#owner.call("plan", toJob(this.computation, encrypted));
  }

  async #inputsRead(): Promise<void> {
    await Promise.all([...this.inputs.values()].map(({ ready }) => ready));
  }

  #matrix(side: Side): Matrix | undefined {
    return this.inputs.get(side)?.matrix;
  }

  async #matrices(sides: readonly Side[]): Promise<Matrix[]> {
    await Promise.all(sides.map((side) => this.inputs.get(side)?.ready));
    return sides.map((side) => {
      const matrix = this.#matrix(side);
      if (matrix) return matrix;
      throw new Error(this.inputs.get(side)?.problem ?? `Matrix ${side}: Paste it, or open a file, first.`);
    });
  }

  #need(slot: Slot, step?: string): Held {
    const held = this.files.get(slot);
    if (held) return held;
    throw new Error(`There is no ${slot} yet. ${step ? `${step}, or open` : "Open"} that file.`);
  }

  #set(slot: Slot, held: Held | undefined): void {
    if (held) this.files.set(slot, held);
    else this.files.delete(slot);
    if (slot === "A.ct" || slot === "B.ct") this.files.delete("C.ct");
    if (KINDS[slot] === "ciphertext") this.decrypted = undefined;
  }
}
