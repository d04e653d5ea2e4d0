import { type Bundle, mapBundle, Stream, shapeOf, streamOf } from "./bundle.ts";
import { checkCount, checkKeys, designError } from "./errors.ts";
import { MAIN } from "./graph.ts";
import { module } from "./module.ts";
import { all, type Signal } from "./signal.ts";
import { inDomain, memory, register, synchronize, wire } from "./state.ts";

function addressBits(depth: number, least: number): number {
  if (depth >= least && Number.isInteger(Math.log2(depth))) return Math.log2(depth);
  throw designError(`The depth of this FIFO must be a power of two, at least ${least}, not ${depth}.`);
}

/** Writes each transfer into one memory for each signal, and reads them all at `head`. */
function store<T extends Bundle>(input: Stream<T>, depth: number, tail: Signal, head: Signal): T {
  const keep = (signal: Signal, path: string): Signal => {
    const words = memory(path, signal.width, depth);
    words.write(tail.low(words.addressWidth), signal, input.fire);
    return words.read(head.low(words.addressWidth));
  };
  return mapBundle(input.data, keep, "words");
}

/** Wraps a stream function as a module that is named after what it carries, and places it. */
function placed<T extends Bundle>(
  kind: string,
  name: string,
  source: Stream<T>,
  body: (source: Stream) => Stream,
): Stream<T> {
  const made = module(`${name}_${kind}`, { source: streamOf(shapeOf(source.data)) }, (inputs) => ({
    sink: body(inputs.source as Stream),
  }));
  return made({ source } as never, name).sink as Stream<T>;
}

/** A queue in one clock domain. Data can leave one cycle after it enters, and `ready` does not depend on `valid`. */
export function fifo<T extends Bundle>(name: string, source: Stream<T>, depth: number): Stream<T> {
  const bits = addressBits(depth, 2);
  return placed("fifo", name, source, (input) => {
    const [head, tail] = [register("head", bits + 1, 0), register("tail", bits + 1, 0)];
    const output = new Stream("output", head.ne(tail), store(input, depth, tail, head));
    tail.next(tail.addWrap(1), input.take(head.xor(tail).ne(depth)));
    head.next(head.addWrap(1), output.fire);
    return output;
  });
}

/** A counter and its Gray code, which is safe to sample from another domain. */
function grayCounter(name: string, width: number, step: Signal): { count: Signal; gray: Signal } {
  const count = register(name, width, 0);
  const next = count.addWrap(1).named(`${name}_next`);
  count.next(next, step);
  return { count, gray: register(`${name}_gray`, width, 0).next(next.xor(next.shiftRight(1)), step) };
}

/**
 * A queue between two clock domains; one that is left out is the current domain. Both must be reset together.
 * Data can leave after the second edge of the reading clock that follows its write.
 */
export function asyncFifo<T extends Bundle>(
  name: string,
  source: Stream<T>,
  depth: number,
  domains: { readonly from?: string; readonly to?: string } = {},
): Stream<T> {
  const bits = addressBits(depth, 4);
  const { from = MAIN, to = MAIN } = checkKeys(domains, ["from", "to"]);
  return placed("async_fifo", name, source, (input) => {
    const popped = wire("popped", 1);
    const head = inDomain(to, () => grayCounter("head", bits + 1, popped));
    const { tail, data } = inDomain(from, () => {
      const tail = grayCounter("tail", bits + 1, input.fire);
      // In Gray code, a pointer one lap ahead differs in just its top two bits.
      input.ready.drive(tail.gray.xor(synchronize("head_seen", head.gray)).ne(3 * 2 ** (bits - 1)));
      return { tail, data: store(input, depth, tail.count, head.count) };
    });
    const tailSeen = inDomain(to, () => synchronize("tail_seen", tail.gray));
    const output = new Stream("output", head.gray.ne(tailSeen), data);
    popped.drive(output.fire);
    return output;
  });
}

/** One transfer from every source at once. */
export function join<T extends Bundle>(name: string, sources: readonly Stream<T>[]): Stream<T[]> {
  const valid = all(...sources.map((source) => source.valid)).named(`${name}_valid`);
  const joined = new Stream(
    name,
    valid,
    sources.map(({ data }) => data),
  );
  for (const source of sources) source.ready.drive(joined.fire);
  return joined;
}

/** Each transfer to `count` consumers at once. Their `ready` must not depend on `valid`; a FIFO's does not. */
export function fork<T extends Bundle>(name: string, source: Stream<T>, count: number): Stream<T>[] {
  const copies = Array.from(
    { length: checkCount("The number of copies", count) },
    (_, i) => new Stream(`${name}_${i}`, source.fire, source.data),
  );
  source.ready.drive(all(...copies.map(({ ready }) => ready)));
  return copies;
}
