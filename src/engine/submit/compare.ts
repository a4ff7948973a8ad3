import type { Fitness, Objective } from "../../base/objectives.ts";
import { isDeterministic, spreadsOf } from "../../stats/noise.ts";
import {
  type Difference,
  type Estimate,
  estimateGains,
  noiseOfRepeats,
  type Pair,
  type PairNoise,
  standingAfter,
} from "../../stats/paired.ts";
import { columnMeans, geometricMean, mean } from "../../stats/summary.ts";
import { Attachment } from "../../store/attachments.ts";
import type { Comparison, SideBySide } from "../../store/findings.ts";
import { samplesOf } from "../../store/history.ts";
import { standingOf, type Variant, variantById } from "../../store/variants.ts";
import { type Run, seedOf, stateOf } from "../run/run.ts";

const MAX_CASES_KEPT = 16;

/** What the pairs so far have shown of the noise, under the names of the objectives. */
const learnedNoise = new Attachment<PairNoise[]>("pair noise");

interface Values {
  values: Fitness;
  cases?: Record<string, number[]> | null | undefined;
}

export interface Compared {
  comparison: Comparison;
  standing: number[];
}

const noiseKey = ({ settings }: Run): string => settings.objectives.map(({ name }) => name).join();

export function pairNoiseOf(run: Run): PairNoise[] {
  const { baseline } = stateOf(run);
  return (
    learnedNoise.read(run.db, run.id, noiseKey(run)) ??
    (baseline?.noise ?? []).map(({ mean: usual, deviation }) => {
      const unit = Math.abs(usual) || 1;
      return { scatter: Array(Math.max(0, (baseline?.samples ?? 0) - 1)).fill((Math.SQRT2 * deviation) / unit), unit };
    })
  );
}

export function storePairNoise(run: Run, noise: PairNoise[]): void {
  learnedNoise.write(run.db, run.id, noise, noiseKey(run));
}

/** What a variant is judged against: its first parent, or that one's nearest ancestor that has a result. */
export function referenceOf(run: Run, { parents: [first] }: Pick<Variant, "parents">): Variant {
  const parent = first === undefined ? seedOf(run) : variantById(run.db, first);
  return parent.status === "ok" || parent.operation === "seed" ? parent : referenceOf(run, parent);
}

/** Where the noise is unknown, a difference has a sign but no interval. */
function differenceOf({ finding, percent, low, high, noise }: Estimate): Difference {
  return noise.scatter.length > 0 ? { finding, percent, low, high } : { finding, percent, low: null, high: null };
}

function inPairs(
  before: readonly Values[],
  after: readonly Values[],
  read: (sample: Values) => Fitness | undefined,
): Pair[] {
  return after.flatMap((sample, index) => {
    const [from, to] = [before[index] && read(before[index]), read(sample)];
    return from && to ? [{ before: from, after: to }] : [];
  });
}

/** The pairs of each case that both sides have. */
export function casePairs(before: readonly Values[], after: readonly Values[]): [string, Pair[]][] {
  return Object.keys(after[0]?.cases ?? {})
    .map((name): [string, Pair[]] => [name, inPairs(before, after, ({ cases }) => cases?.[name])])
    .filter(([, pairs]) => pairs.length > 0);
}

export type CaseDifferences = [name: string, differences: Difference[]][];

/** The cases from the worst to the best. Past `most`, those in the middle are left out. */
export function worstAndBest(cases: CaseDifferences, most: number): CaseDifferences {
  const least = (differences: readonly Difference[]): number =>
    Math.min(...differences.map(({ percent }) => percent ?? 0));
  const sorted = cases.toSorted(([, a], [, b]) => least(a) - least(b));
  return sorted.length > most ? [...sorted.slice(0, most / 2), ...sorted.slice(-most / 2)] : sorted;
}

function byCase(
  before: readonly Values[],
  after: readonly Values[],
  objectives: readonly Objective[],
  noise: readonly PairNoise[],
): Pick<Comparison, "cases"> {
  const all: CaseDifferences = casePairs(before, after).map(([name, pairs]) => [
    name,
    // A case is noisier than the whole, so it goes by its own pairs once it has two.
    estimateGains(pairs, objectives, pairs.length > 1 ? [] : noise).map(differenceOf),
  ]);
  const cases = worstAndBest(all, MAX_CASES_KEPT);
  return cases.length > 0 ? { cases: Object.fromEntries(cases) } : {};
}

function compared(
  parent: Fitness,
  pairs: readonly Pair[],
  estimates: readonly Estimate[],
): Omit<Compared, "comparison"> & Pick<Comparison, "differences"> {
  const [{ before, after } = { before: [], after: [] }] = pairs;
  // Going through a ratio would blur the last digits of an exact value.
  const standing = standingAfter(parent, estimates).map((value, index) =>
    estimates[index]?.error === 0 && before[index] === parent[index] ? (after[index] ?? value) : value,
  );
  return { standing, differences: estimates.map(differenceOf) };
}

/** Geometric means where gains are ratios, so that the two values give the gain exactly. */
function sideBySide({ kept }: Estimate, index: number, pairs: number): SideBySide {
  const sides = [kept.map(({ before }) => before[index] ?? 0), kept.map(({ after }) => after[index] ?? 0)];
  const asRatios = sides.flat().every((value) => value > 0);
  const [parent = 0, variant = 0] = sides
    .map(asRatios ? geometricMean : mean)
    .map((value) => Number(value.toPrecision(10)));
  return { parent, variant, spikes: pairs - kept.length };
}

/** Against the parent's stored values, for want of pairs. Samples that a host reported show their own noise. */
function againstStored(run: Run, parent: Variant, fitness: Fitness, samples: readonly Values[]): Compared {
  const { objectives } = run.settings;
  const values = samples.map((sample) => sample.values);
  const noise = isDeterministic(spreadsOf(values))
    ? pairNoiseOf(run)
    : noiseOfRepeats(values).map(({ scatter, unit }) => ({
        scatter: scatter.map((draw) => draw / Math.sqrt(values.length)),
        unit,
      }));
  const pairs = [{ before: standingOf(parent), after: fitness }];
  const { standing, differences } = compared(standingOf(parent), pairs, estimateGains(pairs, objectives, noise));
  const stored = samples[0]?.cases ? samplesOf(run.db, parent.id, "search").slice(0, 1) : [];
  const before = stored.map(({ fitness: storedValues, cases }) => ({ values: storedValues, cases }));
  return { standing, comparison: { differences, pairs: 0, ...byCase(before, samples, objectives, noise) } };
}

/** Judges a variant against its parent, and learns the noise from their pairs. Call inside a transaction. */
export function compareWithParent(
  run: Run,
  variant: Variant,
  fitness: Fitness,
  samples: readonly Values[],
  parentSamples: readonly Values[] = [],
): Compared {
  const parent = referenceOf(run, variant);
  const pairs = inPairs(parentSamples, samples, ({ values }) => values);
  if (pairs.length === 0) return againstStored(run, parent, fitness, samples);
  const { objectives } = run.settings;
  const known = pairNoiseOf(run);
  const noise =
    known.length > 0
      ? known
      : columnMeans(pairs.map(({ before }) => before)).map((usual) => ({ scatter: [], unit: Math.abs(usual) || 1 }));
  const estimates = estimateGains(pairs, objectives, noise);
  storePairNoise(
    run,
    estimates.map((estimate) => estimate.noise),
  );
  const { standing, differences } = compared(standingOf(parent), pairs, estimates);
  const cases = byCase(parentSamples, samples, objectives, noise);
  const sides = estimates.map((estimate, index) => sideBySide(estimate, index, pairs.length));
  return { standing, comparison: { differences, pairs: pairs.length, sideBySide: sides, ...cases } };
}

/** The one source of a variant's gain over its parent. Undefined for the seed, and for one with no result. */
export function comparisonOf(run: Run, variant: Variant): Comparison | undefined {
  if (variant.status !== "ok" || !variant.fitness || variant.operation === "seed") return undefined;
  return variant.comparison ?? againstStored(run, referenceOf(run, variant), variant.fitness, []).comparison;
}
