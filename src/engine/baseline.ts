import { toCosts } from "../search/objectives.ts";
import { startSearch } from "../search/state.ts";
import { type Candidate, candidates, isCharged } from "../store/candidates.ts";
import type { Baseline } from "../store/runs.ts";
import { fitnessOf, type Result, recordResult } from "./record.ts";
import { change, type Run, seedOf, stateOf, updateRun } from "./run.ts";

/** A failed baseline is not charged and can be tried again, since the cause is often outside the code. */
export function recordBaseline(run: Run, result: Result, baseline: Baseline | null = null): Candidate {
  const fitness = fitnessOf(result);
  return change(run, fitness ? "baseline_recorded" : "baseline_failed", {}, () => {
    const seed = seedOf(run);
    if (isCharged(seed)) return seed;
    if (fitness) {
      recordResult(run, seed, result);
      candidates.update(run.db, { id: seed.id }, { life: "kept", slot: null });
      const search = startSearch({ id: seed.id, costs: toCosts(fitness, run.settings.objectives) });
      updateRun(run, { baseline, search: { ...search, targets: stateOf(run).search.targets } });
    } else {
      candidates.update(run.db, { id: seed.id }, { status: "failed", ...result.failure });
    }
    return seedOf(run);
  });
}
