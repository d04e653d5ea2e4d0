import { checkCount, designError } from "./errors.ts";
import { checkSignal, Signal } from "./signal.ts";
import { type Wire, wire } from "./state.ts";

/** Signals in lists and records, nested to any depth. */
export type Bundle = Signal | readonly Bundle[] | { readonly [name: string]: Bundle };

/**
 * Data with a handshake. A transfer takes place in each cycle where both `valid` and `ready` are 1, and the one
 * consumer drives `ready`.
 */
export class Stream<T extends Bundle = Bundle> {
  readonly valid: Signal;
  readonly data: T;
  readonly ready: Wire;
  #fire: Signal | undefined;

  constructor(name: string, valid: Signal, data: T) {
    if (checkSignal(valid).width !== 1)
      throw designError(`Width mismatch: the valid bit of ${name} needs 1 bit and has ${valid.width}.`);
    this.valid = valid;
    this.data = data;
    this.ready = wire(`${name}_ready`, 1);
  }

  get fire(): Signal {
    this.#fire ??= this.valid.and(this.ready);
    return this.#fire;
  }

  /** Consumes it with `ready`, and returns whether a transfer takes place. */
  take(ready: Signal): Signal {
    this.ready.drive(ready);
    return this.fire;
  }

  /** The same transfers with other data. */
  map<U extends Bundle>(name: string, change: (data: T) => U): Stream<U> {
    const mapped = new Stream(name, this.valid, change(this.data));
    this.ready.drive(mapped.ready);
    return mapped;
  }
}

/** What can pass through a module's ports. */
export type Ports = Signal | Stream | readonly Ports[] | { readonly [name: string]: Ports };

export class SteadyShape {
  readonly steadyWidth: number;

  constructor(width: number) {
    this.steadyWidth = width;
  }
}

export class StreamShape<S extends Shape = Shape> {
  readonly carries: S;

  constructor(carries: S) {
    this.carries = carries;
  }
}

/** The type of a port: a width, or a list, record or stream of shapes. */
export type Shape = number | SteadyShape | StreamShape | readonly Shape[] | { readonly [name: string]: Shape };

export type Shaped<S> = Shape extends S
  ? Bundle
  : S extends number | SteadyShape
    ? Signal
    : S extends StreamShape<infer D>
      ? Stream<Extract<Shaped<D>, Bundle>>
      : { readonly [K in keyof S]: Shaped<S[K]> };

/** A setting, such as a modulus, that holds still while a pipeline has data in it. It needs no delay line. */
export const steady = (width: number): SteadyShape => new SteadyShape(width);
export const streamOf = <S extends Shape>(shape: S): StreamShape<S> => new StreamShape(shape);
export const vector = <S extends Shape>(length: number, shape: S): S[] =>
  new Array<S>(checkCount("A length", length, 0)).fill(shape);

/** The name of a part of a port, which is its path in snake case: `rows[2].lastBeat` is `rows_2_last_beat`. */
export function childName(path: string, key: string | number): string {
  const name = String(key).replace(/([a-z0-9])([A-Z])/g, "$1_$2");
  return (path === "" ? name : `${path}_${name}`).toLowerCase();
}

/** Whether a value is a plain record. A promise or a map has no entries to list, and would pass for an empty one. */
const isRecord = (value: unknown): boolean => Object.prototype.toString.call(value) === "[object Object]";

/** Applies `change` to each child of a list or a record. */
export function mapChildren<T, U>(
  parent: readonly T[] | { readonly [name: string]: T },
  path: string,
  change: (child: T, path: string, key: string | number) => U,
): U[] | Record<string, U> {
  if (!Array.isArray(parent) && !isRecord(parent)) {
    throw designError(`${path || "This"} must be a signal, a list or a record, not ${String(parent)}.`);
  }
  if (Array.isArray(parent)) return parent.map((child, i) => change(child, childName(path, i), i));
  return Object.fromEntries(Object.entries(parent).map(([k, child]) => [k, change(child, childName(path, k), k)]));
}

/** A bundle of the same structure, with each signal replaced. */
export function mapBundle<T extends Bundle>(bundle: T, change: (signal: Signal, path: string) => Signal, path = ""): T {
  const visit = (part: Bundle, at: string): Bundle =>
    part instanceof Signal ? change(part, at) : mapChildren(part, at, visit);
  return visit(bundle, path) as T;
}

export function shapeOf(bundle: Bundle): Shape {
  return bundle instanceof Signal ? bundle.width : mapChildren(bundle, "", shapeOf);
}

/** Names each signal after its place in the record, and returns the record. */
export function names<T extends { readonly [name: string]: Bundle }>(signals: T): T {
  return mapBundle(signals, (signal, path) => signal.named(path));
}

/** A bundle that is used first and driven later, by the function that comes with it. */
export function wires<S extends Shape>(name: string, shape: S): [Shaped<S>, (drivers: Shaped<S>) => void] {
  const wiresByPath = new Map<string, Wire>();
  const visit = (part: Shape, path: string): Bundle => {
    if (part instanceof StreamShape || part instanceof SteadyShape)
      throw designError(`The wire ${path} needs a plain width, not a stream or a steady input.`);
    if (typeof part !== "number") return mapChildren(part, path, visit);
    const made = wire(path, part);
    wiresByPath.set(path, made);
    return made;
  };
  const drive = (drivers: Shaped<S>): void => {
    const connect = (signal: Signal, path: string): Signal => {
      const target = wiresByPath.get(path);
      if (!target) throw designError(`There is no wire ${path} to drive. Add it to the shape, or leave it out.`);
      target.drive(signal);
      return signal;
    };
    mapBundle(drivers as Bundle, connect, name);
  };
  return [visit(shape, name) as Shaped<S>, drive];
}

/** A stream that is consumed first, and given its source later by the function that comes with it. */
export function streamWire<S extends Shape>(
  name: string,
  shape: S,
): [Shaped<StreamShape<S>>, (source: Shaped<StreamShape<S>>) => void] {
  const [{ valid, data }, drive] = wires(name, { valid: 1, data: shape as Shape });
  const stream = new Stream(name, valid, data as Bundle);
  const connect = (source: Stream): void => {
    drive({ valid: source.valid, data: source.data as never });
    source.ready.drive(stream.ready);
  };
  return [stream as never, connect];
}
