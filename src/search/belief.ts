import { type Belief, livingMembers, type Member, type SearchState, traitsOf } from "./state.ts";

/** A Gaussian's deviation over its mean distance from zero. */
const DEVIATION_PER_REACH = 1.25;
/** Edits do harm on average, by this share of their deviation. */
const MEAN_HARM = 0.4;
/** Even a target that shows nothing but noise is taken to move by this share of the noise's variance. */
const LEAST_EFFECT = 0.05;

/**
 * One Kalman step on a parent and its child. A child is its parent plus one edit, so each measurement says something
 * about both: a lucky parent is found out by its children, and a lucky child of a target that barely matters is not
 * believed. `reach` is how far that target's edits have moved the measured cost, noise included.
 */
export function pooled(parent: Belief, measured: Belief, reach: number): { parent: Belief; child: Belief } {
  const effect = Math.max(LEAST_EFFECT * measured.variance, (DEVIATION_PER_REACH * reach) ** 2 - 2 * measured.variance);
  const expected = parent.cost + MEAN_HARM * Math.sqrt(effect);
  const total = parent.variance + effect + measured.variance;
  const [toParent, toChild] = [parent.variance / total, (parent.variance + effect) / total];
  const surprise = measured.cost - expected;
  return {
    parent: { cost: parent.cost + toParent * surprise, variance: parent.variance * (1 - toParent) },
    child: { cost: expected + toChild * surprise, variance: measured.variance * toChild },
  };
}

/** Members with the costs that the search believes, which are the measured ones unless noise is known. */
export function believed(state: SearchState, members: readonly Member[] = livingMembers(state)): Member[] {
  return members.map(({ id, costs }) => {
    const { belief } = traitsOf(state, id);
    return { id, costs: belief ? [belief.cost] : costs };
  });
}
