import { oneLine } from "../../base/clip.ts";
import { formatNumber } from "../../base/numbers.ts";
import type { Objective } from "../../base/objectives.ts";
import { WATCHED_MEMORY } from "../../measure/built-ins.ts";
import { implausibleCases, MAX_CASES_NAMED } from "../../measure/plausibility.ts";
import type { Sample } from "../../measure/sample.ts";
import { describeDifference } from "../../stats/describe.ts";
import type { Pair } from "../../stats/paired.ts";
import { pairedDifference } from "../../stats/sequential.ts";
import { mean } from "../../stats/summary.ts";
import type { MovedMetric } from "../../store/findings.ts";
import { type CaseDifferences, casePairs, worstAndBest } from "../submit/compare.ts";

/** The chance, shared among all metrics or all cases, of naming one that did not move. */
const TAIL = 0.025;
const MAX_CASES = 60;
const MAX_METRICS = 20;
/** Names that say which way is worse. Any other metric that moves is named, but not flagged. */
const HIGHER_IS_BETTER =
  /(?:^|[^a-z])(?:acc|accuracy|precision|recall|f1|auc|map|bleu|rouge|psnr|ssim|quality|correct|passed|solved|reward|score)(?:$|[^a-z])/i;
const LOWER_IS_BETTER = /(?:^|[^a-z])(?:loss|errors?|mse|rmse|mae|wer|perplexity|failures?|failed)(?:$|[^a-z])/i;

/** Peak memory shifts a little with any edit, which is not worth a mention. */
const MEMORY_MOVE = { share: 0.1, mb: 2 };

const UNIT_FACTORS = [1, 1e3, 1e6, 1e9, 1e-3, 1e-6, 1e-9];

function isClose(value: number | undefined, other: number): boolean {
  return value !== undefined && Math.abs(value - other) <= 1e-9 * Math.abs(other);
}

function memoryMoved(before: number, after: number): boolean {
  return Math.abs(after - before) >= Math.max(MEMORY_MOVE.mb, MEMORY_MOVE.share * before);
}

export function describeMove({ name, before, after }: MovedMetric): string {
  const end =
    after === null ? "is no longer printed" : `went from ${formatNumber(before, 5)} to ${formatNumber(after, 5)}`;
  return `${oneLine(name, 80)} ${end}`;
}

/** A sentence to append, or nothing. */
export function describeMoves(moved: readonly MovedMetric[]): string {
  return moved.length > 0 ? ` Other metrics moved: ${moved.slice(0, 5).map(describeMove).join("; ")}.` : "";
}

/** The metrics besides the objectives that differ beyond their noise. Private ones stay private. */
export function movedMetrics(
  before: readonly Sample[],
  after: readonly Sample[],
  objectives: readonly Objective[],
): MovedMetric[] {
  const cases = Object.keys(before[0]?.cases ?? {});
  const repeats = (name: string, valueIn: (sample: Sample) => number | undefined): boolean =>
    UNIT_FACTORS.some((factor) =>
      [...before, ...after].every((sample) => isClose(sample.metrics[name], factor * (valueIn(sample) ?? 0))),
    );
  // A harness may print an objective, or one of its cases, under a second name and in another unit.
  const isObjective = (name: string): boolean =>
    objectives.some(
      (objective, index) =>
        objective.name === name ||
        repeats(name, ({ values }) => values[index]) ||
        cases.some((id) => repeats(name, (sample) => sample.cases?.[id]?.[index])),
    );
  const names = Object.keys(before[0]?.metrics ?? {}).filter((name) => name !== "wall_seconds" && !isObjective(name));
  const moved = names.flatMap((name): MovedMetric[] => {
    const valuesOf = (samples: readonly Sample[]): number[] => samples.flatMap(({ metrics }) => metrics[name] ?? []);
    const [from, to] = [valuesOf(before), valuesOf(after)];
    if (to.length === 0 && from.length === before.length) return [{ name, before: mean(from), after: null }];
    const pairs = to
      .slice(0, from.length)
      .map((value, index): Pair => ({ before: [from[index] ?? 0], after: [value] }));
    if (pairs.length === 0) return [];
    if (name === WATCHED_MEMORY && !memoryMoved(mean(from), mean(to))) return [];
    const { finding } = pairedDifference(pairs, 0, "max", TAIL / names.length);
    return finding === "better" || finding === "worse" ? [{ name, before: mean(from), after: mean(to) }] : [];
  });
  return moved.sort((a, b) => Number(gotWorse(b)) - Number(gotWorse(a))).slice(0, MAX_METRICS);
}

function gotWorse({ name, before, after }: MovedMetric): boolean {
  if (LOWER_IS_BETTER.test(name)) return after === null || after > before;
  return HIGHER_IS_BETTER.test(name) && (after === null || after < before);
}

export function metricFlags(moved: readonly MovedMetric[]): string[] {
  return moved.filter(gotWorse).map((metric) => `${describeMove(metric)}. If it matters, set a constraint on it.`);
}

/** The gain in each case. Of many, the worst and the best are kept. */
export function caseDifferences(
  before: readonly Sample[],
  after: readonly Sample[],
  objectives: readonly Objective[],
): CaseDifferences {
  const cases = casePairs(before, after);
  const all: CaseDifferences = cases.map(([name, pairs]) => [
    name,
    objectives.map(({ direction }, index) => pairedDifference(pairs, index, direction, TAIL / cases.length)),
  ]);
  return worstAndBest(all, MAX_CASES);
}

export function caseFlags(cases: CaseDifferences, objectives: readonly Objective[]): string[] {
  const regressed = cases.flatMap(([name, differences]) => {
    const loss = differences.find(({ finding }) => finding === "worse");
    return loss ? `${oneLine(name, 80)} (${describeDifference(loss)})` : [];
  });
  const more = regressed.length > MAX_CASES_NAMED ? " and more" : "";
  const named =
    regressed.length > 0 ? [`A case regressed: ${regressed.slice(0, MAX_CASES_NAMED).join(", ")}${more}.`] : [];
  return [...named, ...implausibleCases(cases, objectives)];
}
