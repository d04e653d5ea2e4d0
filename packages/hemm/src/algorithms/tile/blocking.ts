import { range } from "@fame/ckks/internal";
import type { Builder } from "../../program/builder.ts";
import type { ValueId } from "../../program/program.ts";

/** Past these sizes, in tiles, a block gains little more reuse and only takes memory. */
const USEFUL_SIDE = 8;
const USEFUL_DEPTH = 2;
/** An inner side this short is taken whole, so that the sums are written only once. */
const WHOLE_DEPTH = 4;

/** A tile's partial sums, by a name of the scheme's choosing. */
export type Sums = Map<number, ValueId>;

/** One chunk of the inner dimension for one block of output tiles. */
export interface Block<L, R> {
  /** left[i][t] and right[t][j], with indices counted within the block. */
  readonly left: readonly (readonly L[])[];
  readonly right: readonly (readonly R[])[];
  readonly sums: readonly (readonly Sums[])[];
}

/** A product of grids of tiles: prepare each tile of each operand, multiply and add, then finish each output tile. */
export interface TileScheme<L, R> {
  /** Tiles down the left operand, along the inner dimension, and across the right operand. */
  readonly grid: readonly [number, number, number];
  /** How many polynomials a prepared tile of each side holds, and an output tile's sums. */
  readonly sizes: { readonly left: number; readonly right: number; readonly sums: number };
  left(i: number, t: number): L;
  right(t: number, j: number): R;
  accumulate(block: Block<L, R>): void;
  finish(sums: Sums): ValueId;
}

interface Blocking {
  readonly rows: number;
  readonly depth: number;
  readonly columns: number;
  /** Whether prepared tiles are held for the blocks to come, or prepared again. */
  readonly keepLeft: boolean;
  readonly keepRight: boolean;
}

function halvings(size: number): number[] {
  return size > 1 ? [size, ...halvings(Math.ceil(size / 2))] : [1];
}

/** Within the budget: the fewest preparations, then the most reuse inside a block, then the least memory. */
function chooseBlocking({ grid: [m, k, n], sizes }: TileScheme<unknown, unknown>, budget: number): Blocking {
  let best: { blocking: Blocking; rank: number[] } | undefined;
  for (const rows of halvings(m)) {
    for (const columns of halvings(n)) {
      for (const depth of halvings(k <= WHOLE_DEPTH ? k : USEFUL_DEPTH)) {
        for (const keep of [0, 1, 2, 3]) {
          const [keepLeft, keepRight] = [keep % 2 === 1, keep >= 2];
          const memory =
            rows * columns * sizes.sums +
            (keepLeft ? (columns < n ? m * k : rows * depth) : rows * depth) * sizes.left +
            (keepRight ? (rows < m ? k * columns : depth * columns) : depth * columns) * sizes.right;
          const work = (keepLeft ? 1 : Math.ceil(n / columns)) * m + (keepRight ? 1 : Math.ceil(m / rows)) * n;
          const traffic = 1 / Math.min(rows, USEFUL_SIDE) + 1 / Math.min(columns, USEFUL_SIDE) + 1 / depth;
          const rank = [Math.max(memory, budget), work, traffic, memory];
          const order = best?.rank.map((x, i) => rank[i] - x).find((difference) => difference !== 0) ?? (best ? 0 : -1);
          if (order < 0) best = { blocking: { rows, depth, columns, keepLeft, keepRight }, rank };
        }
      }
    }
  }
  return (best as { blocking: Blocking }).blocking;
}

function chunks(size: number, step: number): number[][] {
  return range(0, Math.ceil(size / step)).map((i) => range(i * step, Math.min(size, (i + 1) * step)));
}

/**
 * Emits the product, holding about `budget` polynomials at most. Returns outputs[i][j]. The sums are exact modulo Q,
 * so the result's bits do not depend on the budget.
 */
export function emitBlocked<L, R>(builder: Builder, scheme: TileScheme<L, R>, budget: number): ValueId[][] {
  const [m, k, n] = scheme.grid;
  const blocking = chooseBlocking(scheme, budget);
  const preparer = <T>(make: (a: number, b: number) => T, keep: boolean): ((a: number, b: number) => T) => {
    const kept = new Map<string, T>();
    return (a, b) => {
      const prepared = kept.get(`${a} ${b}`) ?? builder.strand(() => make(a, b));
      if (keep) kept.set(`${a} ${b}`, prepared);
      return prepared;
    };
  };
  const [left, right] = [preparer(scheme.left, blocking.keepLeft), preparer(scheme.right, blocking.keepRight)];
  const outputs = range(0, m).map((): ValueId[] => []);
  for (const columns of chunks(n, blocking.columns)) {
    for (const rows of chunks(m, blocking.rows)) {
      const sums = rows.map(() => columns.map((): Sums => new Map()));
      for (const inner of chunks(k, blocking.depth)) {
        builder.stage();
        const block = {
          left: rows.map((i) => inner.map((t) => left(i, t))),
          right: inner.map((t) => columns.map((j) => right(t, j))),
          sums,
        };
        builder.stage();
        scheme.accumulate(block);
      }
      builder.stage();
      for (const [a, i] of rows.entries()) {
        for (const [b, j] of columns.entries()) outputs[i][j] = builder.strand(() => scheme.finish(sums[a][b]));
      }
    }
  }
  return outputs;
}

/** Emits a `multiply` or `multiplyPlain` that adds into the given sums, which all exist already or are all new. */
export function accumulateInto(
  targets: readonly (readonly [Sums, number])[],
  emit: (into: ValueId[]) => readonly ValueId[],
): void {
  const results = emit(targets.flatMap(([sums, name]) => sums.get(name) ?? []));
  for (const [i, [sums, name]] of targets.entries()) sums.set(name, results[i]);
}
