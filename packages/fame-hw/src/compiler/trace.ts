import { FameError, type Limb, type Ring } from "@fame/math/internal";
import { WordTable } from "./word-table.ts";

/** The longest trace, beyond which compiling takes minutes and gigabytes. The paper's largest has a third of this. */
const MAX_STEPS = 40_000_000;

/** The number of a value: a limb that is written once. NONE stands for an absent operand. */
export type ValueId = number;
export const NONE: ValueId = 0;

/** Where a value comes from. All but temporaries start in memory. */
export const ROLES = ["temporary", "input", "key", "mask", "twiddle"] as const;
export type Role = (typeof ROLES)[number];

/** What the host must put in memory for a value. */
export type HostContents = Limb | { readonly twiddlesFor: number; readonly inverse: boolean };

/** What a step does. `forward` and `inverse` are all the butterflies of an NTT of a, with the twiddles b. */
export const StepKind = { multiplyAdd: 0, forward: 1, inverse: 2 } as const;

/** The columns of a step: out = s(a) * b + c modulo a prime. `scalar` and `addend` stand in for an absent b and c. */
export const Column = { out: 0, a: 1, b: 2, c: 3, kind: 4, prime: 5, galois: 6, scalar: 7, addend: 8 } as const;
export const STEP_WORDS = 9;
/** How many columns, from the first, name values. */
export const VALUE_COLUMNS = 4;

/** Steps [first, end), which belong together on one PE. */
export interface Task {
  readonly first: number;
  readonly end: number;
}

/** The compiler's intermediate form: whole-limb steps that one ALU array can do, on values that have no place yet. */
export class Trace {
  readonly ring: Ring;
  readonly steps = new WordTable();
  /** The tasks, by the program's stage and then by strand. */
  readonly stages: Task[][][] = [];
  readonly outputs: ValueId[] = [];
  /** The numbers that `scalar` and `addend` index. */
  readonly scalars: bigint[] = [0n, 1n];
  readonly contents = new Map<ValueId, HostContents>();
  readonly #scalarIndex = new Map([0n, 1n].map((scalar, i) => [scalar, i]));
  /** For each value: its role, its shift, and its prime plus one, a byte each. */
  readonly #valueTags = new WordTable();

  constructor(ring: Ring) {
    this.ring = ring;
    this.#valueTags.extend(1);
  }

  get stepCount(): number {
    return this.steps.length / STEP_WORDS;
  }

  get valueCount(): number {
    return this.#valueTags.length;
  }

  /** Adds a value that the host supplies, and returns it. Each of its words stands for 2^shift. */
  addExternal(role: Role, shift: number, contents?: HostContents): ValueId {
    const id = this.#valueTags.extend(1);
    this.#valueTags.data[id] = ROLES.indexOf(role) | (shift << 8);
    if (contents) this.contents.set(id, contents);
    return id;
  }

  /** Appends a step, and returns its result. */
  addStep(
    kind: number,
    prime: number,
    a: ValueId,
    b: ValueId,
    c: ValueId,
    galois = 1,
    scalar = 1n,
    addend = 0n,
  ): ValueId {
    if (this.stepCount >= MAX_STEPS) {
      throw new FameError(
        "too-large",
        `This program has over ${MAX_STEPS} steps, which is the compiler's limit. Split the matrices into blocks.`,
      );
    }
    const out = this.#valueTags.extend(1);
    this.#valueTags.data[out] = (prime + 1) << 16;
    const at = this.steps.extend(STEP_WORDS);
    const { data } = this.steps;
    data[at + Column.out] = out;
    data[at + Column.a] = a;
    data[at + Column.b] = b;
    data[at + Column.c] = c;
    data[at + Column.kind] = kind;
    data[at + Column.prime] = prime;
    data[at + Column.galois] = galois;
    data[at + Column.scalar] = b === NONE ? this.#internScalar(scalar) : 0;
    data[at + Column.addend] = c === NONE ? this.#internScalar(addend) : 0;
    return out;
  }

  roleOf(value: ValueId): Role {
    return ROLES[this.#valueTags.data[value] & 255];
  }

  /** log2 of how many words each of the value's words stands for. It is above 0 only for a mask that repeats. */
  shiftOf(value: ValueId): number {
    return (this.#valueTags.data[value] >> 8) & 255;
  }

  /** The prime that a temporary is reduced by; -1 for other values. */
  primeOf(value: ValueId): number {
    return (this.#valueTags.data[value] >> 16) - 1;
  }

  #internScalar(scalar: bigint): number {
    const known = this.#scalarIndex.get(scalar);
    if (known !== undefined) return known;
    const index = this.scalars.length;
    this.scalars.push(scalar);
    this.#scalarIndex.set(scalar, index);
    return index;
  }
}
