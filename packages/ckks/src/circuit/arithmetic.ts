import { type Dimensions, FameError, type Limb, mod, powMod } from "@fame/math/internal";
import type { Plaintext } from "../core/operands.ts";
import { raisedPrimes, range } from "../core/parameters.ts";
import { log2, type Scale, sameScale, scaleProduct } from "../core/scale.ts";
import { limbsAt, type Value, type Workspace } from "./workspace.ts";

/** Word products: enough to be worth a task of their own, and as many as take a few milliseconds. */
const SMALL_TASK = 2 ** 17;
const LARGE_TASK = 2 ** 24;

/** Sums a and b, or subtracts b, at the lower of their levels. Either may be raised, or have fewer parts. */
export function add(workspace: Workspace, a: Value, b: Value, subtract = false): Value {
  if (!sameScale(a.scale, b.scale)) {
    throw new FameError(
      "invalid-input",
      `The scales differ: 2^${log2(a.scale)} and 2^${log2(b.scale)}. Encode at the other operand's scale, or use alignTo.`,
    );
  }
  const level = Math.min(a.level, b.level);
  const raised = a.raised || b.raised;
  const parts = range(0, Math.max(a.parts.length, b.parts.length)).map((): Limb[] => []);
  for (const prime of raised ? raisedPrimes(workspace.parameters, level) : range(0, level + 1)) {
    workspace.task((kernels) => {
      parts.forEach((part, i) => {
        const [x, y] = [a.parts[i]?.[prime], b.parts[i]?.[prime]];
        part[prime] = y && (x || subtract) ? workspace.pool.take() : workspace.pool.share(x ?? y);
        if (x && y) kernels[subtract ? "subtract" : "add"](prime, part[prime], x, y);
        else if (y && subtract) {
          kernels.combine(
            prime,
            part[prime],
            workspace.constants.of([workspace.parameters.ring.primes[prime] - 1n, 0n]),
            [y],
          );
        }
      });
    });
  }
  return { parts, level, scale: a.scale, raised };
}

/** A plaintext with whole limbs, as something to add. */
export function asValue({ limbs, level, scale }: Plaintext): Value {
  return { parts: [limbs.slice(0, level + 1)], level, scale };
}

/** Multiplies by an integer, which takes no level. The caller says what scale the result is to be read at. */
export function multiplyInteger(workspace: Workspace, value: Value, factor: bigint, scale: Scale): Value {
  if (factor === 1n) return { ...workspace.share(value), scale };
  const primes = value.raised ? raisedPrimes(workspace.parameters, value.level) : range(0, value.level + 1);
  const parts = workspace.take(value.parts.length, primes);
  for (const prime of primes) {
    const constants = workspace.constants.of([mod(factor, workspace.parameters.ring.primes[prime]), 0n]);
    workspace.task((kernels) => {
      for (const [i, part] of parts.entries()) kernels.combine(prime, part[prime], constants, [value.parts[i][prime]]);
    });
  }
  return { ...value, parts, scale };
}

/** Multiplies every slot of a value that is not raised by i. That is X^(N/2), whose NTT is a limb of two words. */
export function multiplyByI(workspace: Workspace, value: Value): Value {
  const { n, primes, roots } = workspace.parameters.ring;
  const parts = workspace.take(value.parts.length, range(0, value.level + 1));
  for (const prime of range(0, value.level + 1)) {
    const i = powMod(roots[prime], BigInt(n / 2), primes[prime]);
    const factor = workspace.constants.of([i, primes[prime] - i]);
    const out = parts.map((part) => part[prime]);
    workspace.task((kernels) => kernels.products(prime, [parts.length, 1, 1], out, limbsAt([value], prime), [factor]));
  }
  return { ...value, parts };
}

/** Records `kernel` at each prime on M x N outputs of `width` parts: new ones, or `into`, which are updated in place. */
function grid(
  workspace: Workspace,
  [m, k, n]: Dimensions,
  like: Omit<Value, "parts"> & { width: number },
  into: readonly Value[] | undefined,
  kernel: (outputs: readonly Value[], prime: number) => Parameters<Workspace["task"]>[0],
): readonly Value[] {
  const { level, scale, width } = like;
  const primes = range(0, level + 1);
  const outputs = into ?? range(0, m * n).map(() => ({ parts: workspace.take(width, primes), level, scale }));
  const work = m * k * n * workspace.parameters.n;
  const parts = Math.max(1, work / LARGE_TASK, Math.min(work / SMALL_TASK, workspace.batch.backend.threads));
  for (const prime of primes) workspace.task(kernel(outputs, prime), 2 ** Math.ceil(Math.log2(parts)));
  return outputs;
}

/**
 * out[m][n] = sum over k of x[m][k] * y[k][n], as three-part values. The lists are row-major, not raised, and each of
 * one scale. With `into`, adds to those values in place and returns them.
 */
export function multiplyGrid(
  workspace: Workspace,
  dimensions: Dimensions,
  x: readonly Value[],
  y: readonly Value[],
  into?: readonly Value[],
): readonly Value[] {
  const like = { level: Math.min(x[0].level, y[0].level), scale: scaleProduct(x[0].scale, y[0].scale), width: 3 };
  return grid(workspace, dimensions, like, into, (outputs, prime) => (kernels) => {
    kernels.tensor(
      prime,
      dimensions,
      limbsAt(outputs, prime),
      limbsAt(x, prime),
      limbsAt(y, prime),
      into !== undefined,
    );
  });
}

/** As `multiplyGrid`, where each y is a plaintext, or absent for zero. At least one is present. */
export function multiplyPlainGrid(
  workspace: Workspace,
  [m, k, n]: Dimensions,
  x: readonly Value[],
  y: readonly (Plaintext | undefined)[],
  into?: readonly Value[],
): readonly Value[] {
  const first = y.find((plaintext) => plaintext) as Plaintext;
  const width = x[0].parts.length;
  const like = { level: Math.min(x[0].level, first.level), scale: scaleProduct(x[0].scale, first.scale), width };
  // Each part of a ciphertext is a row of its own.
  const rows = (values: readonly Value[], columns: number, prime: number): Limb[] =>
    range(0, m * width * columns).map((at) => {
      const row = Math.floor(at / columns);
      return values[Math.floor(row / width) * columns + (at % columns)].parts[row % width][prime];
    });
  return grid(workspace, [m, k, n], like, into, (outputs, prime) => (kernels) => {
    const factors = y.map((plaintext) => plaintext?.limbs[prime]);
    kernels.products(prime, [m * width, k, n], rows(outputs, n, prime), rows(x, k, prime), factors, into !== undefined);
  });
}
