import { type Shape, type Shaped, type StreamShape, streamWire } from "../dsl/index.ts";

/** A list of `count` items, each made from its index. */
export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Numbered streams that are consumed first. `connect` then gives each its source. */
export function streamWires<S extends Shape>(name: string, count: number, shape: S) {
  const wires = times(count, (index) => streamWire(`${name}${index}`, shape));
  return {
    streams: wires.map(([stream]) => stream),
    connect(sources: readonly Shaped<StreamShape<S>>[]): void {
      for (const [index, [, connectOne]] of wires.entries()) connectOne(sources[index]);
    },
  };
}

/** The list in pieces of `size`. The last may be shorter. */
export function chunks<T>(list: readonly T[], size: number): T[][] {
  return times(Math.ceil(list.length / size), (i) => list.slice(i * size, (i + 1) * size));
}
