import { type Fitness, type Objective, percentGain } from "../base/objectives.ts";
import { type Interval, studentMargin } from "./interval.ts";
import { mean, median, variance } from "./summary.ts";

/** The chance on each side that an interval from two pairs misses. Each further pair is another look, so it shrinks. */
const TAIL = { first: 0.025, least: 0.003 };
/** A pair this many spreads from the median met a spike, or a change in the machine's speed. */
const OUTLIER_SPREADS = 3.5;
/** Turns a median distance from the centre into a standard deviation. */
const MAD_TO_DEVIATION = 1.4826;
/** How many pairs the noise is learned from. Older ones are forgotten, since it changes along a run. */
const REMEMBERED = 30;
/** Pairs that scatter this many times more than expected show that the earlier noise no longer holds. */
const SURPRISE = 2;
/**
 * A standard error this small is enough to rank by. A machine that needs more than a few pairs to get there has
 * heavier tails than the estimate shows, so it is held to a smaller one.
 */
const SMALL_ERROR = { fewPairs: 5, early: 0.024, late: 0.012 };
/** An error from very few pairs may be small by luck, which shows in an interval that reaches further than this. */
const WIDEST_MARGIN = 0.1;
/** One slow spell can cover the same side of two pairs. Where an edit took long to write, it gets this many at least. */
const SURE_PAIRS = 4;
/** An unclear gain counts less this many of its standard errors. */
const DOUBT = 0.5;

/** One sample each of two variants, taken side by side. */
export interface Pair {
  before: Fitness;
  after: Fitness;
}

export interface Difference {
  /** `same` is an exact tie. */
  finding: "better" | "worse" | "same" | "unclear";
  /** Percent of the value before, positive when better. Null where that is zero, or there is no interval. */
  percent: number | null;
  low: number | null;
  high: number | null;
}

/** How much one objective's gain scatters from pair to pair. */
export interface PairNoise {
  /** As shares of the value, the latest last. Each is one draw of the noise, without its sign. */
  scatter: number[];
  /** What a share is taken of, where values are not all positive. */
  unit: number;
}

export interface Estimate extends Difference {
  /** As a share, positive when better, with its standard error. */
  gain: number;
  error: number;
  /** How far its interval reaches to each side. */
  margin: number;
  /** The pairs that it rests on: all but those that met a spike. */
  kept: Pair[];
  /** What a value becomes with a gain of some size. */
  moved(value: number, gain: number): number;
  /** The noise, with these pairs taken into account. */
  noise: PairNoise;
}

/** When to stop pairing a variant with its parent. It is data, so that it can travel to the machine that runs it. */
export interface Race {
  /** A result that stays unclear gets at least this many pairs, and more only while its interval is wide. */
  patience: number;
  allowance: number;
  noise: PairNoise[];
}

export const NO_NOISE: PairNoise = { scatter: [], unit: 1 };

interface Gains extends Pick<Estimate, "moved"> {
  gains: number[];
  /** A finding and percentages from an interval for the gain. */
  describe(interval: Interval): Difference;
}

/** Each pair's gain in one objective. They are log ratios where those exist, as drift and noise in timing multiply. */
export function gainsIn(pairs: readonly Pair[], index: number, direction: Objective["direction"], unit = 1): Gains {
  const sign = direction === "max" ? 1 : -1;
  const values = pairs.map(({ before, after }) => [before[index] ?? 0, after[index] ?? 0] as const);
  const asRatios = values.every(([before, after]) => before > 0 && after > 0);
  const moved = (value: number, gain: number): number =>
    asRatios ? value * Math.exp(sign * gain) : value + sign * gain * unit;
  const start = mean(values.map(([before]) => before));
  const percentOf = (gain: number): number | null => {
    const percent = percentGain(moved(start, gain), start, direction);
    // Rounding undoes the logarithm's, so that 100 to 80 is 20%.
    return percent !== null && Number.isFinite(percent) ? Number(percent.toPrecision(10)) : null;
  };
  return {
    gains: values.map(([before, after]) => sign * (asRatios ? Math.log(after / before) : (after - before) / unit)),
    moved,
    describe: ({ estimate, low, high }) => ({
      finding: low > 0 ? "better" : high < 0 ? "worse" : low === high ? "same" : "unclear",
      percent: percentOf(estimate),
      low: Number.isFinite(low) ? percentOf(low) : null,
      high: Number.isFinite(high) ? percentOf(high) : null,
    }),
  };
}

function withoutOutliers(values: readonly number[], centre: number, leastSpread = 0): number[] {
  const distances = values.map((value) => Math.abs(value - centre));
  const spread = Math.max(leastSpread, MAD_TO_DEVIATION * median(distances));
  // A coarse clock makes most values equal, and the others no outliers.
  return values.filter((value) => spread === 0 || Math.abs(value - centre) <= OUTLIER_SPREADS * spread);
}

/** The standard deviation of a pair's gain, spikes aside. */
export function spreadOf({ scatter }: PairNoise): number {
  return scatter.length > 0 ? Math.sqrt(mean(withoutOutliers(scatter, 0).map((draw) => draw ** 2))) : 0;
}

/** The noise to expect of pairs, from repeats of one program. Neighbours are compared, as they are in a pair. */
export function noiseOfRepeats(samples: readonly Fitness[]): PairNoise[] {
  const neighbours = samples.slice(1).map((after, index) => ({ before: samples[index] ?? after, after }));
  return (samples[0] ?? []).map((_, index) => {
    const unit = mean(samples.map((values) => Math.abs(values[index] ?? 0))) || 1;
    return { scatter: gainsIn(neighbours, index, "max", unit).gains.map(Math.abs).slice(-REMEMBERED), unit };
  });
}

/** The gain in one objective. A few pairs say little about their own noise, so the run's earlier pairs help. */
export function estimateGain(
  pairs: readonly Pair[],
  index: number,
  direction: Objective["direction"],
  known: PairNoise = NO_NOISE,
): Estimate {
  const { gains, moved, describe } = gainsIn(pairs, index, direction, known.unit);
  const kept = withoutOutliers(gains, median(gains), spreadOf(known));
  const fresh = kept.slice(1).map((gain, pair) => Math.abs(gain - (kept[pair] ?? gain)) / Math.SQRT2);
  const noise = { scatter: [...known.scatter, ...fresh].slice(-REMEMBERED), unit: known.unit };
  const usual = spreadOf(noise);
  const own = Math.sqrt(variance(kept));
  const [spread, degrees] = own > SURPRISE * usual ? [own, kept.length - 1] : [usual, noise.scatter.length];
  const [gain, error] = [mean(kept), spread / Math.sqrt(kept.length)];
  const tail = Math.max(TAIL.least, TAIL.first * Math.min(1, (2 / pairs.length) ** 2));
  const margin = error === 0 ? 0 : studentMargin(error, degrees, tail);
  const difference = describe({ estimate: gain, low: gain - margin, high: gain + margin });
  const counted = pairs.filter((_, pair) => kept.includes(gains[pair] ?? Number.NaN));
  return { ...difference, gain, error, margin, kept: counted, moved, noise };
}

export function estimateGains(
  pairs: readonly Pair[],
  objectives: readonly Objective[],
  noise: readonly PairNoise[],
): Estimate[] {
  return objectives.map(({ direction }, index) => estimateGain(pairs, index, direction, noise[index]));
}

/** Whether a race goes on. One pair never ends it, since a spike may have hit either side. */
export function raceGoesOn(race: Race, pairs: readonly Pair[], objectives: readonly Objective[]): boolean {
  if (pairs.length >= race.allowance) return false;
  if (pairs.length < Math.max(2, Math.min(SURE_PAIRS, race.patience))) return true;
  const small = pairs.length <= SMALL_ERROR.fewPairs ? SMALL_ERROR.early : SMALL_ERROR.late;
  return estimateGains(pairs, objectives, race.noise).some(
    ({ finding, error, margin }) =>
      finding === "unclear" && (pairs.length < race.patience || error > small || margin > WIDEST_MARGIN),
  );
}

/**
 * A variant's values on the seed's scale: its parent's, moved by what the comparison showed. An unclear gain counts
 * for less the larger its error is, so luck makes no leader. An unclear loss does not cancel a clear gain elsewhere.
 */
export function standingAfter(parent: Fitness, estimates: readonly Estimate[]): number[] {
  const won = estimates.some(({ finding }) => finding === "better");
  return estimates.map(({ finding, gain, error, moved }, index) => {
    const beyondError = Math.sign(gain) * Math.max(0, Math.abs(gain) - DOUBT * error);
    const counted = finding !== "unclear" ? gain : won ? Math.max(0, beyondError) : beyondError;
    return moved(parent[index] ?? 0, counted);
  });
}

/** Whether noise hid the effect on some objective, and none showed a clear one. */
export function isUnclear(differences: readonly Difference[]): boolean {
  const found = new Set(differences.map(({ finding }) => finding));
  return found.has("unclear") && !found.has("better") && !found.has("worse");
}

/** Undefined for a clear result. An unclear one is hopeful unless it lies well on the losing side of its interval. */
export function doubtAbout(differences: readonly Difference[]): "hopeful" | "doubtful" | undefined {
  if (!isUnclear(differences)) return undefined;
  const leansToLoss = ({ percent, low, high }: Difference): boolean =>
    (percent ?? 0) + ((high ?? 0) - (low ?? 0)) / 4 < 0;
  return differences.some(leansToLoss) ? "doubtful" : "hopeful";
}
