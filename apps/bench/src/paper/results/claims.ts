import { figure } from "../../format.ts";
import { BENCHMARKS } from "../benchmarks.ts";
import { CLAIMS, SETS } from "../published.ts";
import { type BenchmarkResult, findCell } from "./results.ts";
import { comparisonsOf } from "./speed-ups.ts";

/** How far off "about" may be. */
const ABOUT_FACTOR = 1.25;

export interface Claim {
  readonly published: string;
  readonly found: string;
  readonly verdict: "holds" | "holds in part" | "does not hold" | "not run";
}

type Against = keyof ReturnType<typeof comparisonsOf>;

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
export const formatRatio = (ratio: number): string =>
  `${ratio.toLocaleString("en-US", { maximumSignificantDigits: ratio < 1 ? 2 : 3 })}x`;

const speedUpOf = (result: BenchmarkResult, against: Against = "baseline"): number =>
  comparisonsOf(result)[against]?.speedUp ?? Number.NaN;

function verdictOf(checks: readonly boolean[]): Claim["verdict"] {
  if (checks.every(Boolean)) return "holds";
  return checks.some(Boolean) ? "holds in part" : "does not hold";
}

/** A claim with the verdict of its checks. `found` describes them, and is called only if there are any. */
function judgeClaim(published: string, checks: readonly boolean[], found: () => string): Claim {
  if (checks.length === 0) return { published, found: "This run lacks the benchmarks.", verdict: "not run" };
  return { published, found: found(), verdict: verdictOf(checks) };
}

function judgeHltShare(results: readonly BenchmarkResult[]): Claim {
  const [plain, fused] = (["plain", "mo-hlt"] as const).map((hlt) =>
    results.flatMap((result) => findCell(result, "general", hlt).hltShare ?? []),
  );
  const span = (shares: number[]): string => `${percent(Math.min(...shares))} to ${percent(Math.max(...shares))}`;
  const checks = plain.map((share) => share > CLAIMS.hltShare);
  return judgeClaim(
    `HLT takes over ${100 * CLAIMS.hltShare}% of the time`,
    checks,
    () =>
      `In the general algorithm, ${span(plain)} with the plain HLT: over it on ${checks.filter(Boolean).length} of the ` +
      `${plain.length} benchmarks that ran. With MO-HLT, ${span(fused)} (measured).`,
  );
}

function judgeTypesGainingMost(results: readonly BenchmarkResult[]): Claim {
  const sets = Object.values(SETS).flatMap(({ name }) => {
    const speedUpsOf = (...types: string[]): number[] =>
      results
        .filter(({ set, type }) => set === name && types.includes(type))
        .map((result) => speedUpOf(result))
        .filter(Number.isFinite);
    const favoured = speedUpsOf("I", "IV");
    const others = speedUpsOf("II", "III");
    return favoured.length > 0 && others.length > 0
      ? [{ name, least: Math.min(...favoured), most: Math.max(...others) }]
      : [];
  });
  return judgeClaim(
    "Types I and IV gain most",
    sets.map(({ least, most }) => least > most),
    () =>
      `The lesser of I and IV against the greater of II and III: ${sets
        .map(({ name, least, most }) => `Set-${name} ${formatRatio(least)} against ${formatRatio(most)}`)
        .join(", ")} (modelled).`,
  );
}

/** Which of the paper's claims this run bears out. */
export function judgeClaims(results: readonly BenchmarkResult[]): Claim[] {
  const paperResults = results.filter(({ name }) => BENCHMARKS.some((each) => each.name === name));
  const complete =
    paperResults.length === BENCHMARKS.length &&
    paperResults.every((result) => Object.values(comparisonsOf(result)).every(Boolean));
  const mean = (against?: Against): number =>
    paperResults.reduce((sum, each) => sum + speedUpOf(each, against), 0) / paperResults.length;
  const [best] = paperResults.toSorted((a, b) => speedUpOf(b) - speedUpOf(a));
  const largest = results.filter(({ name }) => name === CLAIMS.best.benchmark);
  const timeRatios = largest.map(({ fame }) => fame.seconds / CLAIMS.best.seconds);
  return [
    judgeHltShare(paperResults),
    judgeTypesGainingMost(paperResults),
    judgeClaim(
      `FAME is ${CLAIMS.meanSpeedUp}x quicker than the best CPU baseline, on average`,
      complete ? [mean() >= CLAIMS.meanSpeedUp] : [],
      () =>
        `${formatRatio(mean())} over the best baseline, ${formatRatio(mean("unskewed"))} over the best whose client skews nothing, and ` +
        `${formatRatio(mean("tuned"))} over our tuned CPU path: arithmetic means (modelled).`,
    ),
    judgeClaim(
      `It is ${CLAIMS.bestSpeedUp}x quicker at best, on ${CLAIMS.best.benchmark}`,
      complete ? [speedUpOf(best) >= CLAIMS.bestSpeedUp] : [],
      () =>
        `${formatRatio(speedUpOf(best))} at best, on ${best.name}. On ${largest[0].name}, ${formatRatio(speedUpOf(largest[0]))} (modelled).`,
    ),
    judgeClaim(
      `FAME-L takes about ${CLAIMS.best.seconds} s on ${CLAIMS.best.benchmark}`,
      timeRatios.map((ratio) => Math.max(ratio, 1 / ratio) <= ABOUT_FACTOR),
      () => `${figure(largest[0].fame.seconds)} s on our design (modelled).`,
    ),
  ];
}
