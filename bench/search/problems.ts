// The problems on which the search's constants were chosen.
import { gaussian, type Random, shuffled } from "../../src/base/random.ts";
import { type EditKind, type Instance, type Problem, shares, sum, uniform } from "./problem.ts";

/** The cost that no edit can remove. */
const FLOOR = 0.25;

/**
 * An edit of code that has `left` of its headroom still to gain. Gains get smaller and rarer as it runs out, while
 * losses shrink only in part. A structural edit succeeds half as often and moves twice as far.
 */
export function refine(left: number, kind: EditKind, random: Random): number {
  const reach = kind === "structural" ? 2 : 1;
  const improves = random() < (0.15 + 0.2 * Math.min(1, left)) / reach;
  return improves
    ? left * (1 - uniform(random, 0, 0.3 * reach))
    : left + Math.abs(gaussian(random)) * 0.15 * reach * (0.3 + 0.7 * left);
}

function additive(headrooms: readonly number[]): Instance {
  return {
    seed: headrooms.map(() => [1]),
    edit: (_, [left], kind, random) => [refine(left, kind, random)],
    costs: (program) => [FLOOR + sum(program.map(([left], target) => headrooms[target] * left))],
    optimum: FLOOR,
  };
}

const uneven = (random: Random): Instance => additive(shuffled(random, shares(6, 0.35)));

/** Each family has its own floor. A structural edit lands, untuned, in a family chosen at random. */
export function families(random: Random): Instance {
  const floors = [0.7, ...Array.from({ length: 11 }, () => uniform(random, 0.15, 1))];
  return {
    seed: [[1, 0]],
    edit: (_, [left, family], kind, dice) =>
      kind === "structural"
        ? [uniform(dice, 0.6, 1.2), Math.floor(dice() * floors.length)]
        : [refine(left, kind, dice), family],
    costs: ([[left, family]]) => [floors[family] * (1 + 0.45 * left)],
    optimum: Math.min(...floors),
  };
}

/** Some edits also change a target's data layout. Where two improved targets disagree on it, much of the gain is lost. */
function interfering(random: Random): Instance {
  const headrooms = shuffled(random, shares(4, 0.6));
  return {
    seed: headrooms.map(() => [1, 0]),
    edit: (_, [left, layout], kind, dice) => [refine(left, kind, dice), dice() < 0.3 ? 1 - layout : layout],
    costs(program) {
      const gains = program.map(([left], target) => headrooms[target] * (1 - left));
      const clashes = program.flatMap(([, layout], a) =>
        program
          .slice(0, a)
          .map(([, other], b) => (layout === other ? 0 : 1.2 * Math.max(0, Math.min(gains[a], gains[b])))),
      );
      return [FLOOR + 1 - sum(gains) + sum(clashes)];
    },
    optimum: FLOOR,
  };
}

/** Each target has a quality, which helps both objectives, and a balance between the two. */
function twoObjectives(random: Random): Instance {
  const headrooms = shuffled(random, shares(3, 0.4));
  const costs: Instance["costs"] = (program) =>
    [0, 1].map(
      (side) =>
        FLOOR +
        sum(program.map(([left, balance], target) => headrooms[target] * (0.6 * left + 0.6 * (balance - side) ** 2))),
    );
  return {
    seed: headrooms.map(() => [1, 0.5]),
    edit: (_, [left, balance], kind, dice) => [
      refine(left, kind, dice),
      Math.min(1, Math.max(0, balance + gaussian(dice) * (kind === "structural" ? 0.25 : 0.08))),
    ],
    costs,
    optimum: Array.from({ length: 201 }, (_, step) => costs(headrooms.map(() => [0, step / 200]))),
  };
}

/** The target that moves the cost most is already perfect, so every edit of it is a large loss. */
function decoy(random: Random): Instance {
  const weights = shuffled(random, [2, ...shares(4, 0.4)]);
  return {
    seed: weights.map((weight) => [weight === 2 ? 0 : 1]),
    edit: (_, [left], kind, dice) => [refine(left, kind, dice)],
    costs: (program) => [0.5 + sum(program.map(([left], target) => weights[target] * left))],
    optimum: 0.5,
  };
}

/** One target, where a structural edit only ever does harm. */
function oneTarget(): Instance {
  return {
    seed: [[1]],
    edit: (_, [left], kind, dice) => [kind === "structural" ? left + uniform(dice, 0, 1) : refine(left, kind, dice)],
    costs: ([[left]]) => [0.25 + left],
    optimum: 0.25,
  };
}

/** Gains are a few separate discoveries of very different worth. All other edits add a little waste. */
function discoveries(random: Random): Instance {
  const worth = shuffled(random, shares(4, 0.4)).map((headroom) =>
    shuffled(random, shares(6, 0.55)).map((share) => headroom * share),
  );
  return {
    seed: worth.map(() => [0, 1, 1, 1, 1, 1, 1]),
    edit(_, gene, kind, dice) {
      const idea = 1 + Math.floor(dice() * 6);
      const found = gene[idea] === 1 && dice() < (kind === "structural" ? 0.2 : 0.35);
      return found ? gene.with(idea, 0) : gene.with(0, gene[0] + uniform(dice, 0, 0.2));
    },
    costs: (program) => [
      0.3 +
        sum(
          program.map(
            ([waste, ...missing], target) =>
              waste * sum(worth[target]) + sum(missing.map((flag, idea) => flag * worth[target][idea])),
          ),
        ),
    ],
    optimum: 0.3,
  };
}

export const TUNING_PROBLEMS: readonly Problem[] = [
  { name: "uneven targets", target: 0.6, draw: uneven },
  { name: "families", target: 0.5, draw: families },
  { name: "interfering", target: 1, draw: interfering },
  { name: "noisy", target: 0.85, draw: (random) => ({ ...uneven(random), noise: uniform(random, 0.03, 0.05) }) },
  { name: "two objectives", target: 1, draw: twoObjectives },
  { name: "equal targets", target: 1, draw: () => additive(shares(4, 1)) },
  { name: "decoy", target: 1, draw: decoy },
  { name: "one target", target: 1, draw: oneTarget },
  { name: "discoveries", target: 1, draw: discoveries },
];
