import { membersOf } from "../front.ts";
import { bestPoints } from "../pareto.ts";
import { distinctMembers, type Member, type SearchState, type Trial } from "../state.ts";
import type { Strategy } from "./strategy.ts";

function residents(state: SearchState, island: number): Member[] {
  return distinctMembers([state.seed, ...state.archive.filter(({ niche }) => niche === String(island))]);
}

/** The first batch is dealt out, a merge joins its first parent, and after that the islands take generations in turn. */
function homeOf(state: SearchState, { id, generation, operation, parents }: Trial, count: number): number {
  const parentsHome =
    operation === "synergy" ? state.archive.find((resident) => resident.id === parents[0]) : undefined;
  return parentsHome ? Number(parentsHome.niche) : (generation === 0 ? id : generation) % count;
}

/** Separate populations in a ring. Now and then each sends its best to the next. */
export const islands: Strategy = {
  keep(state, trials, { islands: count, migration_interval, top_k_survive }) {
    const migrating = (Math.max(...trials.map(({ generation }) => generation)) + 1) % migration_interval === 0;
    return Array.from({ length: count }, (_, island) => {
      const born = membersOf(trials.filter((trial) => homeOf(state, trial, count) === island));
      const migrants = migrating ? bestPoints(residents(state, (island + count - 1) % count), 1) : [];
      const members = distinctMembers([...residents(state, island), ...born, ...migrants]);
      return bestPoints(members, top_k_survive).map((member) => ({ ...member, niche: String(island) }));
    }).flat();
  },
  pool: (state, generation, settings) => residents(state, generation % settings.islands),
  elitist: true,
};
