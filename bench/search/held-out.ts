// Problems that were never run while the search was tuned. Several break an assumption that it makes.
import { gaussian, type Random, shuffled } from "../../src/base/random.ts";
import { type Instance, type Problem, shares, sum } from "./problem.ts";
import { families, refine } from "./problems.ts";

/** Each target is a point to move towards zero, by blind steps of any size. */
function vectors(random: Random): Instance {
  const weights = shuffled(random, shares(5, 0.3));
  return {
    seed: weights.map(() => [0.5, 0.5, 0.5, 0.5]),
    edit(_, gene, kind, dice) {
      const step = kind === "structural" ? 0.6 : 0.4 * 10 ** -dice();
      return gene.map((value) => value + step * gaussian(dice));
    },
    costs: (program) => [
      0.1 + sum(program.map((gene, target) => weights[target] * sum(gene.map((value) => value ** 2)))),
    ],
    optimum: 0.1,
  };
}

/** The targets' costs multiply. Half of them are stuck at a ceiling that only a rare structural edit lifts. */
function ceilings(random: Random): Instance {
  const powers = shuffled(random, shares(4, 0.5));
  return {
    seed: shuffled(random, [0, 0, 0.6, 0.6]).map((ceiling) => [1, ceiling]),
    edit: (_, [left, ceiling], kind, dice) =>
      kind === "structural" && ceiling > 0 && dice() < 0.15
        ? [ceiling + (1 - ceiling) * left - 0.1 * dice(), 0]
        : [refine(left, kind, dice), ceiling],
    costs: (program) => [
      program.reduce(
        (cost, [left, ceiling], target) => cost * (1 + 3 * (ceiling + (1 - ceiling) * left)) ** powers[target],
        1,
      ),
    ],
    optimum: 1,
  };
}

/** A pipeline is as slow as its slowest stage, so the target that matters keeps changing. */
function bottleneck(random: Random): Instance {
  const weights = shuffled(random, [1, 0.7, 0.4, 0.1]);
  return {
    seed: weights.map(() => [1]),
    edit: (_, [left], kind, dice) => [refine(left, kind, dice)],
    costs(program) {
      const stages = program.map(([left], target) => weights[target] * left);
      return [0.1 + Math.max(...stages) + 0.1 * sum(stages)];
    },
    optimum: 0.1,
  };
}

export const HELD_OUT_PROBLEMS: readonly Problem[] = [
  { name: "vectors", draw: vectors },
  { name: "ceilings", draw: ceilings },
  { name: "bottleneck", draw: bottleneck },
  { name: "noisy families", draw: (random: Random) => ({ ...families(random), noise: 0.04 }) },
].map((problem) => ({ ...problem, heldOut: true, target: 1 }));
