import type { KeyOptions, Shape } from "@fame/hemm";
import { SETS, type SetName } from "./published.ts";

const SHORT_SIDE = 16;

export interface Benchmark {
  /** m-l-n. */
  readonly name: string;
  readonly shape: Shape;
  readonly set: SetName;
  readonly type: "I" | "II" | "III" | "IV";
}

/** The paper's type of a shape: I, II or III where n, l or m is the short side, and IV for a square. */
function typeOf([m, l, n]: Shape): Benchmark["type"] {
  const shortest = Math.min(m, l, n);
  if (m === l && l === n) return "IV";
  if (n === shortest) return "I";
  return l === shortest ? "II" : "III";
}

/** The benchmark of a shape, at the smallest parameter set whose own benchmarks are as large. */
export function benchmarkOf(shape: Shape): Benchmark {
  const name = shape.join("-");
  const set = Object.values(SETS).find(({ side }) => side >= Math.max(...shape));
  if (!set)
    throw new RangeError(`${name} has a side above ${SETS.C.side}, the largest in the paper. Use a smaller shape.`);
  return { name, shape, set: set.name, type: typeOf(shape) };
}

export const BENCHMARKS: readonly Benchmark[] = Object.values(SETS).flatMap(({ side }) => [
  benchmarkOf([side, side, SHORT_SIDE]),
  benchmarkOf([side, SHORT_SIDE, side]),
  benchmarkOf([SHORT_SIDE, side, side]),
  benchmarkOf([side, side, side]),
]);

export type Algorithm = NonNullable<KeyOptions["algorithm"]>;
export type Hlt = KeyOptions["hlt"];

export const LABELS: Readonly<Record<Algorithm, string>> = {
  "e2dm-s": "E2DM-S",
  "e2dm-r": "E2DM-R",
  huang: "Huang",
  hegmm: "HEGMM",
  "hegmm-en": "HEGMM-En",
  general: "General",
  tile: "Tile",
  packed: "Packed",
};

export const BASELINES: readonly Algorithm[] = ["e2dm-s", "e2dm-r", "huang", "hegmm", "hegmm-en"];

/** The baselines that take operands as they are, apart from padding and copies, and do every skew under encryption. */
export const UNSKEWED: readonly Algorithm[] = ["e2dm-s", "e2dm-r", "huang"];

/** One set of keys, in one process, and the ways that its product is timed. */
export interface Trial {
  readonly id: string;
  readonly benchmark: Benchmark;
  readonly algorithm: Algorithm;
  /** Whether it uses the library's own 128-bit parameters, in place of the paper's set. */
  readonly secure: boolean;
  /** The HLTs to time, which share keys and masks. The quicker comes first, and warms the process up. */
  readonly hlts: readonly Hlt[];
}

export function trialsOf(benchmark: Benchmark): Trial[] {
  const trial = (algorithm: Algorithm, hlts: readonly Hlt[], secure = false): Trial => ({
    id: [benchmark.name, algorithm, ...hlts.filter(Boolean), ...(secure ? ["secure"] : [])].join(" "),
    benchmark,
    algorithm,
    secure,
    hlts,
  });
  return [
    ...[...BASELINES, "general" as const].map((algorithm) => trial(algorithm, ["mo-hlt", "plain"])),
    trial("e2dm-s", ["bsgs"]),
    trial("e2dm-r", ["bsgs"]),
    trial("tile", [undefined]),
    trial("packed", [undefined]),
    trial("tile", [undefined], true),
  ];
}

/**
 * The options for a trial's keys. They are made for its last HLT, whose error bound is the larger and so holds for all.
 */
export function keyOptionsOf({ benchmark, algorithm, secure, hlts }: Trial): KeyOptions {
  const chosen = { algorithm, shape: benchmark.shape, hlt: hlts.at(-1) ?? undefined };
  return secure ? chosen : { ...chosen, parameters: SETS[benchmark.set].parameters, allowInsecure: true };
}
