import { believed } from "./belief.ts";
import { bestMember, gainOver } from "./front.ts";
import { covers } from "./pareto.ts";
import { type Member, type Plan, type SearchSettings, type SearchState, traitsOf, type Win } from "./state.ts";

const MAX_PARENTS = 8;

/** The wins that a program lacks and can take in without undoing an edit of its own, the best for each target. */
function mergeableInto(state: SearchState, anchor: Member, wins: readonly Win[]): Win[] {
  const { edits } = traitsOf(state, anchor.id);
  const fitting = wins.filter(({ targetId, replaced }) => (edits[targetId] ?? null) === replaced);
  return fitting.filter((win) => win === fitting.find(({ targetId }) => targetId === win.targetId));
}

/** The target that a program was last edited in. */
function latestTarget(state: SearchState, { id }: Member): string[] {
  const [latest] = Object.entries(traitsOf(state, id).edits).sort(([, a], [, b]) => b - a);
  return latest ? [latest[0]] : [];
}

/**
 * Plans one synergy item: all fresh wins at once, or at a periodic synergy one that was left over. Gains made in
 * parallel are lost unless they are combined, and git can do it without an author.
 */
export function planMerge(
  state: SearchState,
  generation: number,
  settings: SearchSettings,
): { plan?: Plan; wins: Win[] } {
  const members = new Map(believed(state).map((member) => [member.id, member]));
  const gainOf = ({ id }: { id: number }): number => gainOver(state.seed, members.get(id)?.costs ?? state.seed.costs);
  const open = state.wins
    .filter(({ targetId }) => state.targets.some(({ id, status }) => id === targetId && status === "active"))
    .sort((a, b) => gainOf(b) - gainOf(a));
  const periodic = settings.synergy_interval > 0 && generation % settings.synergy_interval === 0;
  const fresh = settings.without === "merge at once" ? [] : open.filter((win) => win.fresh);
  const wins = state.wins.map((win) => ({ ...win, fresh: false }));

  const best = bestMember(members.get(state.seed.id) ?? state.seed, [...members.values()]);
  // With several objectives, a win elsewhere on the front can anchor a merge too.
  const rivals = fresh.flatMap(({ id }) => members.get(id) ?? []).filter(({ costs }) => !covers(best.costs, costs));
  for (const anchor of [best, ...rivals]) {
    const urgent = mergeableInto(state, anchor, fresh).slice(0, MAX_PARENTS - 1);
    const taken = urgent.length > 0 || !periodic ? urgent : mergeableInto(state, anchor, open).slice(0, 1);
    if (taken.length === 0) continue;
    const targetIds = [...new Set([...latestTarget(state, anchor), ...taken.map(({ targetId }) => targetId)])];
    const plan: Plan = {
      operation: "synergy",
      targetIds,
      parents: [anchor.id, ...taken.map(({ id }) => id)],
      structuralOp: null,
    };
    // A merge of two says all there is to say. If a larger one fails, its parts get a turn each.
    return { plan, wins: taken.length > 1 ? wins : wins.filter(({ id }) => id !== taken[0]?.id) };
  }
  return { wins };
}
