import { believed } from "../belief.ts";
import { membersOf } from "../front.ts";
import { bestPoints } from "../pareto.ts";
import { distinctMembers, livingMembers } from "../state.ts";
import type { Strategy } from "./strategy.ts";

/** One population. Its archive holds only the member believed best, which under noise may be on no front. */
export const nsga2: Strategy = {
  keep(state, trials) {
    const members = distinctMembers([...livingMembers(state), ...membersOf(trials)]);
    if (state.seed.costs.length > 1) return [];
    const [leader] = bestPoints(believed(state, members), 1);
    return members.filter(({ id }) => id === leader?.id).map((member) => ({ ...member, niche: "leader" }));
  },
  pool: (state) => livingMembers(state),
  elitist: true,
};
