// A simulated author like a capable agent: it reads the profile, mostly wins at first, and runs out of ideas.
import { pickWeighted, type Random, randomStream, shuffled } from "../../src/base/random.ts";
import { MACHINES, type Machine } from "../support/machine.ts";
import { type Instance, type Problem, type Program, shares, sum, uniform } from "./problem.ts";
import type { Method } from "./world.ts";

const FUNCTIONS = 8;
/** The share of the seed's time that lies in no function that can be edited. */
const FIXED = 0.1;
/** After each miss in a row on a function, the author alone is this much as likely to pick it. */
const DISCOURAGEMENT = 0.6;

/** The share of a function's time that each of its ideas takes off, in the order that they are found. */
type Ideas = (random: Random) => number[];

const someForEach: Ideas = (random) =>
  Array.from({ length: 1 + Math.floor(4 * random()) }, () => uniform(random, 0.15, 0.6));

/** One function in four has nothing to give. The others have up to seven ideas, the best first. */
const dwindling: Ideas = (random) => {
  const [count, first] = [random() < 0.25 ? 0 : 1 + Math.floor(7 * random()), uniform(random, 0.2, 0.7)];
  return Array.from({ length: count }, (_, index) => first * 0.7 ** index);
};

/**
 * An edit finds its function's next idea with a chance of 55 to 75%. Any other edit adds up to 10% of the function's
 * time, and up to 3% of the seed's. A gene is the function's time and the number of ideas used.
 */
function library(random: Random, machine: Machine, ideasOf: Ideas): Instance {
  const times = shuffled(random, shares(FUNCTIONS, uniform(random, 0.55, 0.8))).map((share) => share * (1 - FIXED));
  const ideas = times.map(() => ideasOf(random));
  const skill = uniform(random, 0.55, 0.75);
  const profile = (program: Program): number[] => program.map(([time]) => time);
  return {
    seed: times.map((time) => [time, 0]),
    edit(target, [time, used], _, dice) {
      const [finds, harm] = [dice() < skill, dice()];
      const idea = finds ? ideas[target][used] : undefined;
      return idea ? [time * (1 - idea), used + 1] : [time + harm * (0.1 * time + 0.03), used];
    },
    costs: (program) => [FIXED + sum(profile(program))],
    profile,
    machine,
    optimum: FIXED + sum(times.map((time, target) => ideas[target].reduce((left, idea) => left * (1 - idea), time))),
  };
}

export const STRONG_PROBLEMS: readonly Problem[] = [
  ...Object.entries(MACHINES).map(([name, machine]) => ({
    name,
    target: 0.6,
    draw: (random: Random) => library(random, machine, someForEach),
  })),
  {
    name: "spells, with other ideas (held out)",
    target: 0.6,
    draw: (random) => library(random, MACHINES.spells, dwindling),
  },
];

/** A bound that no method can reach: it sees no noise, and knows what the next idea for each function is worth. */
export const clairvoyant: Method = (world, budget) => {
  const { seed, costs, edit } = world.instance;
  let kept = seed;
  for (let step = 1; step < budget; step++) {
    const worths = kept.map((gene, target) => gene[0] - edit(target, gene, "mutate", () => 0)[0]);
    const program = world.write("mutate", [worths.indexOf(Math.max(...worths))], [kept]);
    if (program && costs(program)[0] < costs(kept)[0]) kept = program;
  }
  return [kept];
};

/** The author alone, in a keep-or-revert loop. It picks by the profile, and leaves functions on which it keeps missing. */
export function alone(
  sees: "stored numbers" | "true values",
  picks: "in proportion" | "the hottest" = "in proportion",
): Method {
  return (world, budget, seed) => {
    const random = randomStream(seed, "method");
    const costOf = (program: Program): number =>
      (sees === "true values" ? world.instance.costs(program) : world.measure(program).costs)[0];
    let kept = { program: world.instance.seed, cost: costOf(world.instance.seed) };
    let profile = world.profile(kept.program);
    const misses = profile.map(() => 0);
    for (let step = 1; step < budget; step++) {
      const hopes = profile.map((share, target) => share * DISCOURAGEMENT ** misses[target]);
      const target =
        picks === "the hottest"
          ? hopes.indexOf(Math.max(...hopes))
          : pickWeighted(random, [...hopes.keys()], (at) => hopes[at]);
      const program = world.write("mutate", [target], [kept.program]);
      const cost = program ? costOf(program) : Number.POSITIVE_INFINITY;
      misses[target] = cost < kept.cost ? 0 : misses[target] + 1;
      if (cost >= kept.cost) continue;
      kept = { program, cost };
      profile = world.profile(program);
    }
    return [kept.program];
  };
}
