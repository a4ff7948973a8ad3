import { existsSync } from "node:fs";
import { readRefs, updateRefs } from "../git/refs.ts";
import { removeWorktrees } from "../git/worktree.ts";
import { candidateById, candidates, candidatesWithLife } from "../store/candidates.ts";
import { lastGeneration } from "../store/history.ts";
import type { RunResult } from "../store/runs.ts";
import { together } from "../together.ts";
import { writeMemory } from "./chronicle.ts";
import { pruneLogs } from "./logs.ts";
import { poolFolder } from "./pool.ts";
import { syncRefs } from "./refs.ts";
import { change, type Run, stateOf, updateRun } from "./run.ts";

async function publishResult(run: Run, { resultBranch, resultCommit }: RunResult): Promise<void> {
  removeWorktrees(run.repo, poolFolder(run));
  const ref = `refs/heads/${resultBranch}`;
  if (!resultCommit || (await readRefs(run.repo.root, [ref])).has(ref)) return;
  await updateRefs(run.repo.root, [{ kind: "create", ref, commit: resultCommit }]);
}

/**
 * Brings refs, worktrees and memory files in line with the database, which is always written first. Every step can
 * be repeated, so after a kill the next call simply does it all again. Hold the run's lock.
 */
export async function publish(run: Run): Promise<void> {
  const { unpublished, result, search } = stateOf(run);
  if (!unpublished || !existsSync(run.repo.root)) return;
  const generation = lastGeneration(run.db, run.id);
  const eliminated = candidatesWithLife(run.db, run.id, "eliminated");
  const commitOf = (id: number): string => candidateById(run.db, id).commit;
  const refsSynced = syncRefs(run, {
    release: generation?.judged.map((id) => candidateById(run.db, id)) ?? [],
    archive: eliminated,
    tags: {
      ...(generation && { [`best-gen-${generation.number}`]: commitOf(generation.bestId) }),
      "best-overall": commitOf(result?.winnerId ?? generation?.bestId ?? search.seed.id),
    },
  });
  await together(refsSynced, generation ? writeMemory(run, generation) : Promise.resolve());
  if (result) await publishResult(run, result);
  pruneLogs(run);
  change(run, "published", {}, () => {
    for (const { id } of eliminated) candidates.update(run.db, { id }, { life: "archived" });
    updateRun(run, { unpublished: false });
  });
}
