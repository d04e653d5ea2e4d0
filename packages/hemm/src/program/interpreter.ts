import { range } from "@fame/ckks/internal";
import type { LinearMap, Vector } from "./linear-map.ts";
import { gridsOf, type Program, walk } from "./program.ts";

type Slots = Required<Vector>;

function build(slots: number, entry: (part: keyof Slots, slot: number) => number): Slots {
  const out = { real: new Float64Array(slots), imaginary: new Float64Array(slots) };
  for (let x = 0; x < slots; x++) {
    out.real[x] = entry("real", x);
    out.imaginary[x] = entry("imaginary", x);
  }
  return out;
}

function whole(slots: number, vector: Vector): Slots {
  return build(slots, (part, x) => vector[part]?.[x % vector.real.length] ?? 0);
}

/** out[x] += (real + i * imaginary) * a[from]. */
function addProduct(out: Slots, x: number, real: number, imaginary: number, a: Slots, from: number): void {
  out.real[x] += real * a.real[from] - imaginary * a.imaginary[from];
  out.imaginary[x] += real * a.imaginary[from] + imaginary * a.real[from];
}

function apply(map: LinearMap, input: Slots): Slots {
  const out = build(map.slots, () => 0);
  for (const [offset, triples] of map.entries) {
    for (let i = 0; i < triples.length; i += 3) {
      addProduct(out, triples[i], triples[i + 1], triples[i + 2], input, (triples[i] + offset) & (map.slots - 1));
    }
  }
  return out;
}

/** Runs a program on plaintext slots, in float64. */
export function interpret(program: Program, inputs: readonly Vector[]): Slots[] {
  const { slots } = program;
  const rotate = (a: Slots, step: number): Slots => build(slots, (part, x) => a[part][(x + step) & (slots - 1)]);
  return walk(
    program,
    inputs.map((input) => whole(slots, input)),
    (instruction, values) => {
      const [a, b] = values;
      switch (instruction.op) {
        case "transform":
          return instruction.maps.map((map) => apply(map, a));
        case "rotate":
          return instruction.steps.map((step) => rotate(a, step));
        case "shift":
          return [rotate(a, instruction.step)];
        case "multiply":
        case "multiplyPlain": {
          const [m, inner, n] = instruction.dimensions;
          const { left, right, into } = gridsOf(instruction, values);
          const factors =
            instruction.op === "multiply"
              ? right
              : instruction.factors.map((factor) => factor && whole(slots, factor.values()));
          return range(0, m * n).map((at) => {
            const out = build(slots, (part, x) => into?.[at][part][x] ?? 0);
            for (let k = 0; k < inner; k++) {
              const [value, factor] = [left[Math.floor(at / n) * inner + k], factors[k * n + (at % n)]];
              for (let x = 0; factor && x < slots; x++)
                addProduct(out, x, factor.real[x], factor.imaginary[x], value, x);
            }
            return out;
          });
        }
        case "multiplyByI":
          return [{ real: a.imaginary.map((x) => -x), imaginary: a.real }];
        case "multiplyInteger":
          return [build(slots, (part, x) => Number(instruction.factor) * a[part][x])];
        case "add":
          return [build(slots, (part, x) => a[part][x] + b[part][x])];
        case "realPart":
          return [whole(slots, { real: a.real })];
        default:
          return [a];
      }
    },
  );
}
