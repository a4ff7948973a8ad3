import { reach, winRate } from "./evidence.ts";
import type { Mechanism, TargetState } from "./state.ts";

/** The variance of the logarithm of one edit's movement. */
const EDIT_VARIANCE = 0.5;
/** How much targets are taken to differ in log reach: before any evidence, and at the least. */
const PRIOR_SPREAD = 1;
const LEAST_SPREAD = 0.11;
/** Standard deviations of benefit of the doubt, so that a target is not written off on one quiet edit. */
const OPTIMISM = 0.8;
/** The share of a target's headroom that a gain the size of its reach uses up. */
const DEPLETION = 0.25;
/** The prior chance that a target has nothing left to give. */
const EXHAUSTED = 0.008;
/**
 * Where a profile leads: the chance that an author has an idea for fresh code, what each win there leaves of that
 * chance, and how often an edit finds an idea that there is.
 */
const IDEAS = { fresh: 0.9, afterWin: 0.8, found: 0.5 };
/** An author who reads a suggested target and edits something else saw nothing there, which says more than a miss. */
const MISSES_PER_PASS = 3;
/** Keeps the logarithm finite for a target whose edits change nothing. */
const LEAST_REACH = 1e-9;

/**
 * Each target's reach, drawn towards the mean of all by as much as their differences could be chance (empirical
 * Bayes). So the search concentrates where targets really differ, and stays even where they do not.
 */
function shrunkReaches(targets: readonly TargetState[]): number[] {
  const seen = targets.map(({ tracks: { all } }) => {
    const observed = reach(all);
    return observed === undefined
      ? undefined
      : { log: Math.log(observed + LEAST_REACH), variance: EDIT_VARIANCE / all.moves };
  });
  const known = seen.filter((one) => one !== undefined);
  const centre = known.reduce((sum, { log }) => sum + log, 0) / Math.max(1, known.length);
  const excess = known.reduce((sum, { log, variance }) => sum + (log - centre) ** 2 - variance, PRIOR_SPREAD);
  const spread = Math.max(LEAST_SPREAD, excess / Math.max(1, known.length));
  return seen.map((one) => {
    const trust = one ? spread / (spread + one.variance) : 0;
    return Math.exp(centre + trust * ((one?.log ?? centre) - centre) + OPTIMISM * Math.sqrt(spread * (1 - trust)));
  });
}

/** The chance that a target can still gain, by Bayes' rule: from `prior`, and a run of misses where edits win at `rate`. */
function chanceAlive(misses: number, prior: number, rate: number): number {
  const alive = prior * (1 - rate) ** misses;
  return alive / (alive + 1 - prior);
}

/**
 * The gain to expect of each target's next edit, up to a common factor. Wins are too rare to rank targets by, but
 * every edit that runs, even a bad one, shows how much its target matters.
 */
export function promises(targets: readonly TargetState[], without?: Mechanism): number[] {
  const reaches = shrunkReaches(targets);
  return targets.map((target, index) => {
    const { all } = target.tracks;
    if (without === "leverage") return winRate([all]);
    const misses = all.misses + MISSES_PER_PASS * (target.passedOver ?? 0);
    if (target.share !== undefined)
      return target.share * chanceAlive(misses, IDEAS.fresh * IDEAS.afterWin ** all.wins, IDEAS.found);
    const others = targets.filter((other) => other !== target).map(({ tracks }) => tracks.all);
    const size = reaches[index] ?? 0;
    const left = without === "diminishing returns" ? 1 : Math.exp((-DEPLETION * target.gained) / size);
    return size * left * (without === "giving up" ? 1 : chanceAlive(misses, 1 - EXHAUSTED, winRate(others)));
  });
}
