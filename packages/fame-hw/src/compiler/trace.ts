import { FameError, type Limb, type Ring } from "@fame/math/internal";
import { Words } from "./words.ts";

/** Beyond this, compiling takes minutes and gigabytes. The paper's largest benchmark has about a third as many. */
const MOST_STEPS = 40_000_000;

/** A limb that is set once. */
export type ValueId = number;
export const NONE: ValueId = 0;

/** Where a value comes from. All but temporaries start in memory. */
export const ROLES = ["temporary", "input", "key", "mask", "twiddle"] as const;
export type Role = (typeof ROLES)[number];

/** What the host must put in memory for a value. */
export type Contents = Limb | { readonly twiddlesFor: number; readonly inverse: boolean };

/** `forward` and `inverse` are all the butterflies of an NTT of a, with the twiddles b. */
export const Kind = { multiplyAdd: 0, forward: 1, inverse: 2 } as const;

/** The columns of a step: out = s(a) * b + c modulo a prime. `scalar` and `addend` stand in for an absent b and c. */
export const Column = { out: 0, a: 1, b: 2, c: 3, kind: 4, prime: 5, galois: 6, scalar: 7, addend: 8 } as const;
export const STEP_WORDS = 9;
/** The first columns name values. */
export const VALUE_COLUMNS = 4;

/** Steps [first, end), which belong together on one PE. */
export interface Task {
  readonly first: number;
  readonly end: number;
}

/** The compiler's intermediate form: whole-limb steps that one ALU array can do, on values that have no place yet. */
export class Trace {
  readonly ring: Ring;
  readonly steps = new Words();
  /** By stage, then by strand. */
  readonly stages: Task[][][] = [];
  readonly outputs: ValueId[] = [];
  /** The numbers that `scalar` and `addend` index. */
  readonly scalars: bigint[] = [0n, 1n];
  readonly contents = new Map<ValueId, Contents>();
  readonly #scalarIndex = new Map([0n, 1n].map((scalar, i) => [scalar, i]));
  /** For each value: its role, its shift, and its prime plus one, a byte each. */
  readonly #values = new Words();

  constructor(ring: Ring) {
    this.ring = ring;
    this.#values.extend(1);
  }

  get stepCount(): number {
    return this.steps.length / STEP_WORDS;
  }

  get valueCount(): number {
    return this.#values.length;
  }

  /** A limb that the host supplies. Each of its words stands for 2^shift. */
  external(role: Role, shift: number, contents?: Contents): ValueId {
    const id = this.#values.extend(1);
    this.#values.data[id] = ROLES.indexOf(role) | (shift << 8);
    if (contents) this.contents.set(id, contents);
    return id;
  }

  /** Appends a step, and returns its result. */
  step(kind: number, prime: number, a: ValueId, b: ValueId, c: ValueId, galois = 1, scalar = 1n, addend = 0n): ValueId {
    if (this.stepCount >= MOST_STEPS) {
      throw new FameError("too-large", `This program has over ${MOST_STEPS} steps. Split the matrices into blocks.`);
    }
    const out = this.#values.extend(1);
    this.#values.data[out] = (prime + 1) << 16;
    const at = this.steps.extend(STEP_WORDS);
    const { data } = this.steps;
    data[at + Column.out] = out;
    data[at + Column.a] = a;
    data[at + Column.b] = b;
    data[at + Column.c] = c;
    data[at + Column.kind] = kind;
    data[at + Column.prime] = prime;
    data[at + Column.galois] = galois;
    data[at + Column.scalar] = b === NONE ? this.#intern(scalar) : 0;
    data[at + Column.addend] = c === NONE ? this.#intern(addend) : 0;
    return out;
  }

  roleOf(value: ValueId): Role {
    return ROLES[this.#values.data[value] & 255];
  }

  shiftOf(value: ValueId): number {
    return (this.#values.data[value] >> 8) & 255;
  }

  /** The prime that a temporary is reduced by; -1 for other values. */
  primeOf(value: ValueId): number {
    return (this.#values.data[value] >> 16) - 1;
  }

  #intern(scalar: bigint): number {
    const index = this.#scalarIndex.get(scalar) ?? this.scalars.push(scalar) - 1;
    this.#scalarIndex.set(scalar, index);
    return index;
  }
}
