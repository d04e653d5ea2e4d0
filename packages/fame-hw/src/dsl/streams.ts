import { type Bundle, mapBundle, Stream, shapeOf, streamOf } from "./bundle.ts";
import { checkCount, checkOptionNames, designError } from "./errors.ts";
import { MAIN_DOMAIN } from "./graph.ts";
import { module } from "./module.ts";
import { all, type Signal } from "./signal.ts";
import { inDomain, memory, register, synchronize, wire } from "./state.ts";

function addressBits(depth: number, least: number): number {
  if (depth >= least && Number.isInteger(Math.log2(depth))) return Math.log2(depth);
  throw designError(`The depth of this FIFO must be a power of two, at least ${least}, not ${depth}.`);
}

/** The data at `head` of a queue. Each transfer is written at `tail`, into one memory for each of its signals. */
function storeTransfers<T extends Bundle>(input: Stream<T>, depth: number, tail: Signal, head: Signal): T {
  const storeSignal = (signal: Signal, path: string): Signal => {
    const words = memory(path, signal.width, depth);
    words.write(tail.low(words.addressWidth), signal, input.fire);
    return words.read(head.low(words.addressWidth));
  };
  return mapBundle(input.data, storeSignal, "words");
}

/** Wraps a stream function as a module that is named after what it carries, and places it. */
function placeStreamModule<T extends Bundle>(
  kind: string,
  name: string,
  source: Stream<T>,
  body: (source: Stream) => Stream,
): Stream<T> {
  const design = module(`${name}_${kind}`, { source: streamOf(shapeOf(source.data)) }, (inputs) => ({
    sink: body(inputs.source as Stream),
  }));
  return design({ source } as never, name).sink as Stream<T>;
}

/** A queue in one clock domain. Data can leave one cycle after it enters, and `ready` does not depend on `valid`. */
export function fifo<T extends Bundle>(name: string, source: Stream<T>, depth: number): Stream<T> {
  const bits = addressBits(depth, 2);
  return placeStreamModule("fifo", name, source, (input) => {
    const head = register("head", bits + 1, 0);
    const tail = register("tail", bits + 1, 0);
    const output = new Stream("output", head.ne(tail), storeTransfers(input, depth, tail, head));
    const nextTail = tail.addWrap(1);
    // The queue is full when the pointers differ in just their top bit, which counts laps.
    const hasRoom = head.xor(tail).ne(depth);
    tail.next(nextTail, input.take(hasRoom));
    head.next(head.addWrap(1), output.fire);
    return output;
  });
}

/** A counter and its Gray code, which is safe to sample from another domain. */
function grayCounter(name: string, width: number, advances: Signal): { count: Signal; gray: Signal } {
  const count = register(name, width, 0);
  const next = count.addWrap(1).named(`${name}_next`);
  count.next(next, advances);
  return { count, gray: register(`${name}_gray`, width, 0).next(next.xor(next.shiftRight(1)), advances) };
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
  const { from = MAIN_DOMAIN, to = MAIN_DOMAIN } = checkOptionNames(domains, ["from", "to"]);
  return placeStreamModule("async_fifo", name, source, (input) => {
    const popped = wire("popped", 1);
    const head = inDomain(to, () => grayCounter("head", bits + 1, popped));
    const { tail, data } = inDomain(from, () => {
      const tail = grayCounter("tail", bits + 1, input.fire);
      // In Gray code, a pointer one lap ahead differs in just its top two bits.
      const oneLap = 3 * 2 ** (bits - 1);
      const headSeen = synchronize("head_seen", head.gray);
      input.ready.drive(tail.gray.xor(headSeen).ne(oneLap));
      return { tail, data: storeTransfers(input, depth, tail.count, head.count) };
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

/**
 * `count` streams that each get every transfer at once. Their `ready` must not depend on `valid`; a FIFO's does not.
 */
export function fork<T extends Bundle>(name: string, source: Stream<T>, count: number): Stream<T>[] {
  const copies = Array.from(
    { length: checkCount("The number of copies", count) },
    (_, i) => new Stream(`${name}_${i}`, source.fire, source.data),
  );
  source.ready.drive(all(...copies.map(({ ready }) => ready)));
  return copies;
}
