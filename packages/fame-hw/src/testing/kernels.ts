import { Batch, findNttPrimes, type Limb, type Recorder, Ring, Store } from "@fame/math/internal";
import { compile, frameCount } from "../compiler/compile.ts";
import { Lowering } from "../compiler/lowering.ts";
import { Trace } from "../compiler/trace.ts";
import { times } from "../design/lists.ts";
import type { Hardware } from "../spec/configuration.ts";
import { randomSource } from "./random.ts";

/**
 * Random commands of all ten opcodes, each reading earlier results, compiled and also run on the CPU.
 * `expected` has the words of every result, in the order of the trace's outputs.
 */
export function randomKernels(hardware: Hardware, seed: number, rounds: number) {
  const ring = new Ring(hardware.logN, findNttPrimes(hardware.logN, [54, 23, 41]));
  const { n, primes } = ring;
  const { below, edgeCaseBelow, index, pick } = randomSource(seed);
  const store = new Store();
  const randomLimb = (q: bigint, length = n) => store.of(times(length, () => edgeCaseBelow(q)));
  const pools = primes.map((q) => times(3, () => randomLimb(q)));
  const written: Limb[] = [];
  const tasks: ((kernels: Recorder) => void)[] = [];

  for (let i = 0; i < 8 * rounds; i++) {
    const p = index(primes.length);
    const q = primes[p];
    const newLimbs: Limb[] = [];
    const earlierLimbs = (count: number) => times(count, () => pick(pools[p]));
    const out = (count: number) => {
      const limbs = times(count, () => store.limb(n));
      newLimbs.push(...limbs);
      return limbs;
    };
    const mask = () => (index(4) === 0 ? undefined : randomLimb(q, Math.max(64, n >> index(3))));
    const key = (digits: number) => times(2 * digits, () => randomLimb(q));
    const galois = () => 2 * index(n - 1) + 3;
    const constants = (count: number, prime = q) => store.of(times(count, () => below(prime)));
    const task = (method: keyof Recorder, ...args: unknown[]) => tasks.push((kernels) => kernels[method](...args));
    const taskThatMayAccumulate = (method: keyof Recorder, ...args: unknown[]) => {
      task(method, ...args);
      if (index(2)) task(method, ...args, true);
    };
    switch ((i + seed) % 8) {
      case 0: {
        const sources = [0, 1].map(() => index(primes.length));
        const coefficients = store.limbs(3, n);
        for (const [j, s] of sources.entries())
          task("inverse", s, coefficients[j], pick(pools[s]), constants(2, primes[s]));
        task("combine", p, coefficients[2], constants(3), coefficients.slice(0, 2));
        task("forward", p, ...out(1), coefficients[2], ...earlierLimbs(index(2)));
        break;
      }
      case 1:
        task("add", p, ...out(1), ...earlierLimbs(2));
        break;
      case 2:
        task("subtract", p, ...out(1), ...earlierLimbs(2));
        break;
      case 3:
        task("automorph", p, ...out(1), ...earlierLimbs(1), galois());
        break;
      case 4:
        taskThatMayAccumulate("products", p, [2, 2, 2], out(4), earlierLimbs(4), times(4, mask));
        break;
      case 5:
        taskThatMayAccumulate("tensor", p, [1, 2, 1], out(3), earlierLimbs(4), earlierLimbs(4));
        break;
      case 6:
        taskThatMayAccumulate(
          "keyProduct",
          p,
          out(2),
          pick([1, galois()]),
          earlierLimbs(index(3)),
          earlierLimbs(2),
          key(2),
        );
        break;
      default: {
        const rotations = [{ galois: 1 }, { galois: galois(), key: key(1) }, { galois: galois(), key: key(1) }];
        taskThatMayAccumulate("transform", p, out(4), {
          source: earlierLimbs(2 * index(2)),
          digits: earlierLimbs(1),
          rotations,
          diagonals: times(6, mask),
        });
      }
    }
    pools[p].push(...newLimbs);
    written.push(...newLimbs);
  }

  const trace = new Trace(ring);
  const lowering = new Lowering(trace, frameCount(hardware));
  trace.stages.push([tasks.map((task) => lowering.addTask(task))]);
  const results = written.filter((_, i) => i % 3 === 0 || i >= written.length - 8);
  trace.outputs.push(...results.map((limb) => lowering.valueOf(limb)));
  const batch = new Batch(ring);
  for (const task of tasks) batch.task(task);
  batch.run();
  const wordsOf = (outputs: Map<number, BigUint64Array>) => trace.outputs.map((value) => outputs.get(value)?.join());
  return { executable: compile(trace, hardware), expected: results.map(({ words }) => words.join()), wordsOf };
}
