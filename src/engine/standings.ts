import { toCosts } from "../search/objectives.ts";
import { bestMember, frontWith } from "../search/select.ts";
import type { Member, Trial } from "../search/state.ts";
import { type Candidate, candidatesWithLife, targetIdsOf } from "../store/candidates.ts";
import { type Run, stateOf } from "./run.ts";

export function trialsOf(run: Run, candidates: readonly Candidate[]): Trial[] {
  return candidates.flatMap((candidate) => {
    const { id, operation, structuralOp, parents, status, fitness } = candidate;
    if (operation === "seed") return [];
    const costs = status === "ok" && fitness ? toCosts(fitness, run.settings.objectives) : null;
    return [{ id, operation, structuralOp, parents, targetIds: targetIdsOf(candidate), costs }];
  });
}

/** The front and the best as of now, with results that no selection has seen yet. */
export function standings(run: Run): { front: Member[]; best: Member; pending: Trial[] } {
  return run.db.consistently(() => {
    const { search } = stateOf(run);
    const pending = trialsOf(run, candidatesWithLife(run.db, run.id, "new"));
    const front = frontWith(search, pending);
    return { front, best: bestMember(search.seed, front), pending };
  });
}
