import type { BackendInfo, Matrix, WorkOptions } from "@fame/hemm";
import type { ParsedMatrix, ParseOptions } from "@fame/hemm/matrix-files";
import type { Packed } from "../workers/files.ts";
import type { Owner } from "../workers/owner.ts";
import type { Result } from "../workers/result.ts";
import type { Server } from "../workers/server.ts";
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

  /** Why A and B cannot be multiplied, if their shapes are known and tell so. */
  get shapeProblem(): string | undefined {
    const [a, b] = SIDES.map((side) => this.files.get(`${side}.ct`)?.about.matrix ?? this.#matrix(side));
    if (!a || !b || a.cols === b.rows) return undefined;
    return `A is ${a.rows} × ${a.cols} and B is ${b.rows} × ${b.cols}. A needs as many columns as B has rows.`;
  }

  backendInfo(): Promise<BackendInfo> {
    return this.#server.call("backendInfo", undefined);
  }

  async setInput(side: Side, source: string | File, options: ParseOptions): Promise<void> {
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

  async forget(): Promise<void> {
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
    await this.forget();
    const keys = await this.#owner.call("makeKeys", undefined, begin("Making keys"));
    await this.#server.call("holdKey", keys.evalKey, begin("Giving the worker eval.key"));
    this.#set("secret.key", { ...keys.secretKey, origin: keys.milliseconds });
    this.#set("public.key", { ...keys.publicKey, origin: keys.milliseconds });
    this.#set("eval.key", { ...keys.evalKey, origin: keys.milliseconds });
  }

  async encrypt(begin: Begin, sides = SIDES.filter((side) => this.inputs.has(side))): Promise<void> {
    const matrices = await this.#matrices(sides.length > 0 ? sides : SIDES);
    const key = this.files.get("public.key") ?? this.files.get("secret.key") ?? this.#need("public.key", "Make keys");
    for (const [i, side] of sides.entries()) {
      const input = { matrix: matrices[i], key };
      const { encrypted, warnings, milliseconds } = await this.#owner.call(
        "encrypt",
        input,
        begin(`Encrypting ${side}`),
      );
      this.#set(`${side}.ct`, { ...encrypted, warnings, origin: milliseconds });
    }
  }

  async multiply(begin: Begin): Promise<void> {
    this.#need("eval.key", "Make keys");
    const operands = [this.#need("A.ct", "Encrypt A"), this.#need("B.ct", "Encrypt B")] as const;
    this.#set("C.ct", undefined);
    const { product, milliseconds } = await this.#server.call("multiply", operands, begin("Multiplying"));
    this.#set("C.ct", { ...product, origin: milliseconds });
  }

  async decrypt(begin: Begin): Promise<void> {
    const [product, key] = [this.#need("C.ct", "Multiply"), this.#need("secret.key")];
    await Promise.all([...this.inputs.values()].map(({ ready }) => ready));
    const factors = SIDES.map((side) => this.#matrix(side));
    this.decrypted = await this.#owner.call("decrypt", { product, key, factors }, begin("Decrypting"));
  }

  /** Keeps the keys and the operands' ciphertexts that are here already. */
  async runAll(begin: Begin): Promise<void> {
    const plain = SIDES.filter((side) => !this.files.has(`${side}.ct`));
    await this.#matrices(plain);
    if (this.shapeProblem) throw new Error(this.shapeProblem);
    if (this.files.size === 0) await this.makeKeys(begin);
    if (plain.length > 0) await this.encrypt(begin, plain);
    await this.multiply(begin);
    await this.decrypt(begin);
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
