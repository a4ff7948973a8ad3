import { gainOver, membersOf } from "../front.ts";
import { distinctMembers, type Resident, traitsOf } from "../state.ts";
import type { Strategy } from "./strategy.ts";

/** The best member of each cell of a grid over features. The grid stretches to the range of its members. */
export const mapElites: Strategy = {
  keep(state, trials, { feature_bins }) {
    const members = distinctMembers([...state.archive, ...membersOf(trials)]);
    const features = members.map(({ id }) => traitsOf(state, id).features ?? []);
    const binOf = (value: number, axis: number): number => {
      const along = features.flatMap((point) => point[axis] ?? []);
      const [low, high] = [Math.min(...along), Math.max(...along)];
      return high > low ? Math.min(feature_bins - 1, Math.floor(((value - low) / (high - low)) * feature_bins)) : 0;
    };
    const elites = new Map<string, Resident>();
    for (const [index, member] of members.entries()) {
      const niche = features[index]?.map(binOf).join() ?? "";
      const holder = elites.get(niche);
      if (!holder || gainOver(state.seed, member.costs) > gainOver(state.seed, holder.costs))
        elites.set(niche, { ...member, niche });
    }
    return [...elites.values()];
  },
  pool: (state) => distinctMembers([...state.front, ...state.archive]),
  elitist: false,
};
