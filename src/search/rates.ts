import { reach, winRate } from "./evidence.ts";
import type { SearchSettings, TargetState, Variation } from "./state.ts";

/** How many tries a kind of edit needs before its own win rate outweighs the target's. */
const KIND_WEIGHT = 16;
/** A learned rate stays within these bounds, unless the user's own is beyond them. */
const LEAST_RATE = 0.01;
const MOST_RATE = 0.92;

/**
 * A structural edit throws away the refinement of what it replaces, so it is worth most early. Its odds are raised
 * up to this share of the budget and lowered after, along a steep exponential.
 */
const TURNING_POINT = 0.43;
const STEEPNESS = 35;
/** The most that the odds are raised, once a structural edit has won on the target and before. */
const PROVEN_RISE = 30;
const UNPROVEN_RISE = 8;
/** Where no structural edit has ever won, the odds fall by this factor for each miss that the budget cannot spare. */
const UNPROVEN_FADING = 0.4;
const SPARE_MISSES = { ofBudget: 0.05, most: 8 };

/** The factor on the odds of a crossover. A mate that won is merged anyway, and any other has next to nothing to offer. */
const WEAK_MATE = 0.01;
/** Factors on the odds of a structural edit where a profile leads: while a target gives way, and once it resists. */
const PROFILED = { yielding: 0.01, resisting: 4 };

function withOdds(rate: number, factor: number): number {
  return rate === 0 || rate === 1 ? rate : (rate * factor) / (rate * factor + 1 - rate);
}

function chanceToWin({ tracks }: TargetState, kind: Variation): number {
  return winRate([tracks[kind]], winRate([tracks.all]), KIND_WEIGHT);
}

/** What a structural edit has been worth on a target, against a mutation: how often it wins, times how far it moves. */
function structuralWorth(target: TargetState): number {
  const usual = reach(target.tracks.all) || 1;
  const worth = (kind: Variation): number =>
    (chanceToWin(target, kind) * (target.tracks[kind].movement + usual)) / (target.tracks[kind].moves + 1);
  return worth("structural") / worth("mutate");
}

function timeliness({ tracks }: TargetState, budget: number, progress: number): number {
  const { wins, misses } = tracks.structural;
  const early = Math.exp(STEEPNESS * (TURNING_POINT - progress));
  if (wins > 0) return Math.min(PROVEN_RISE, early);
  const spare = Math.min(SPARE_MISSES.most, SPARE_MISSES.ofBudget * budget);
  return Math.min(UNPROVEN_RISE, early) * UNPROVEN_FADING ** Math.max(0, misses - spare);
}

/**
 * `structural_rate` is where a target starts. `progress` is the share of the budget that is spent, and `isSibling`
 * says that the batch has an item for this target already.
 */
export function structuralRate(
  target: TargetState,
  settings: SearchSettings,
  progress: number,
  isSibling = false,
): number {
  const { structural_rate: start, without } = settings;
  if (target.share !== undefined)
    return withOdds(start, target.stagnation > 1 ? PROFILED.resisting : PROFILED.yielding);
  // Refinements of the same code cannot build on each other in one batch, while rival designs have no need to.
  if (target.tracks.all.tries === 0)
    return isSibling && without !== "explore early" ? withOdds(start, UNPROVEN_RISE) : start;
  const learned = without === "learned rates" ? 1 : structuralWorth(target);
  const timed = without === "explore early" ? 1 : timeliness(target, settings.max_fe, progress);
  return Math.max(Math.min(start, LEAST_RATE), Math.min(Math.max(start, MOST_RATE), withOdds(start, learned * timed)));
}

/** The share of the other edits that are crossovers, when there is a mate. */
export function crossoverRate(target: TargetState, settings: SearchSettings): number {
  const learned =
    settings.without === "learned rates"
      ? 1
      : (chanceToWin(target, "crossover") / chanceToWin(target, "mutate")) * WEAK_MATE;
  return withOdds(1 - settings.mutation_rate, learned);
}
