import { cubed } from "../format.ts";
import { LARGE_SIZE, PEERS } from "./contenders.ts";
import { isMeasured, type Measured, type Result } from "./results.ts";

interface Target {
  readonly work: string;
  /** What `value` is. */
  readonly quantity: string;
  readonly relation: ">=" | "<=" | "<";
  readonly limit: number;
  readonly unit: "x" | "GB" | "";
  /** The measured figure. It is absent where the run lacks a time that it needs. */
  readonly value?: number;
}

export interface Verdict extends Target {
  readonly outcome: "met" | "missed" | "not run";
}

type FindResult = (contender: string, size: number) => Measured | undefined;

/** AVX2 must reach half of each native target. */
const LANES = [
  { name: "native", group: "native", share: 1 },
  { name: "AVX2", group: "avx2", share: 0.5 },
];

function timeRatio(numerator: Measured | undefined, denominator: Measured | undefined): number | undefined {
  return numerator && denominator && numerator.timeMs.median / denominator.timeMs.median;
}

function speedUp(work: string, baseline: string, limit: number, value: number | undefined): Target {
  return { work, quantity: `speed-up over ${baseline}`, relation: ">=", limit, unit: "x", value };
}

function peerTargets(find: FindResult): Target[] {
  const [fastest] = PEERS.flatMap(({ id }) => find(id, 64) ?? []).sort((a, b) => a.timeMs.median - b.timeMs.median);
  const fastestName = fastest ? `the fastest peer (${fastest.label})` : "the fastest peer";
  const overNodeSeal = (name: string, contender: string, size: number, limit: number): Target =>
    speedUp(
      `${cubed(size)}, ${name}, one thread`,
      "node-seal",
      limit,
      timeRatio(find("node-seal", size), find(contender, size)),
    );
  return [
    ...LANES.flatMap(({ name, group, share }) => [
      overNodeSeal(name, `${group}-1`, 64, 40 * share),
      speedUp(`${cubed(64)}, ${name}, one thread`, fastestName, 8 * share, timeRatio(fastest, find(`${group}-1`, 64))),
      overNodeSeal(name, `${group}-1`, 128, 100 * share),
    ]),
    overNodeSeal("wasm on Node 24", "wasm-1", 64, 4),
  ];
}

function threadTargets(find: FindResult): Target[] {
  const row = (name: string, group: string, size: number, limit: number): Target =>
    speedUp(
      `${cubed(size)}, ${name}, two threads`,
      "one thread",
      limit,
      timeRatio(find(`${group}-1`, size), find(`${group}-2`, size)),
    );
  return [
    ...[128, 256, LARGE_SIZE].map((size) => row("native", "native", size, 1.7)),
    ...[128, 256].map((size) => row("AVX2", "avx2", size, 1.7 / 2)),
    ...[128, 256].map((size) => row("wasm", "wasm", size, 1.7)),
  ];
}

function commandTargets(find: FindResult): Target[] {
  const row = (name: string, contender: string, limit: number): Target => ({
    work: `\`fame multiply\` at ${cubed(64)}, ${name}`,
    quantity: "time over node-seal's warm product",
    relation: "<",
    limit,
    unit: "x",
    value: timeRatio(find(contender, 64), find("node-seal", 64)),
  });
  return [row("default threads", "cli-default", 0.5), row("one thread", "cli-1", 0.5), row("AVX2", "cli-avx2", 1)];
}

function largeProductTargets(find: FindResult): Target[] {
  const rows = (name: string, contender: string, limit: number): Target[] => {
    const work = `${cubed(LARGE_SIZE)}, ${name}`;
    const result = find(contender, LARGE_SIZE);
    const value = timeRatio(result, find(contender, 64));
    return [
      { work, quantity: `time over its own ${cubed(64)}`, relation: "<=", limit, unit: "x", value },
      { work, quantity: "peak RSS", relation: "<", limit: 4, unit: "GB", value: result && result.peakRssBytes / 1e9 },
    ];
  };
  return [
    ...rows("native, one thread", "native-1", 400),
    ...rows("native, two threads", "native-2", 400),
    ...rows("AVX2, one thread", "avx2-1", 800),
  ];
}

function precisionTargets(find: FindResult): Target[] {
  const value = find("native-1", 64)?.maxError;
  return [{ work: `${cubed(64)}, native`, quantity: "largest error", relation: "<=", limit: 2e-5, unit: "", value }];
}

function outcomeOf({ value, relation, limit }: Target): Verdict["outcome"] {
  if (value === undefined) return "not run";
  return { ">=": value >= limit, "<=": value <= limit, "<": value < limit }[relation] ? "met" : "missed";
}

/** The project's speed targets, judged on the medians of one run. */
export function judgeTargets(results: readonly Result[]): Verdict[] {
  const measured = results.filter(isMeasured);
  const find: FindResult = (contender, size) =>
    measured.find((result) => result.contender === contender && result.size === size);
  return [peerTargets, threadTargets, commandTargets, largeProductTargets, precisionTargets]
    .flatMap((targets) => targets(find))
    .map((target) => ({ ...target, outcome: outcomeOf(target) }));
}
