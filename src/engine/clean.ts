import { rmSync } from "node:fs";
import { EvoError } from "../errors.ts";
import { readRefs, updateRefs } from "../git/refs.ts";
import { removeWorktrees } from "../git/worktree.ts";
import { candidateByCommit, candidates, candidatesWithLife, isCharged } from "../store/candidates.ts";
import { lockAny, type Release, tryLock } from "../store/lock.ts";
import { hasWorktree, lockSlotBriefly, poolFolder } from "./pool.ts";
import { archiveRef, syncRefs } from "./refs.ts";
import { change, lockPath, type Run, runFolder, stateOf } from "./run.ts";
import { saveEdits } from "./submit.ts";

/** Commits the edits in each worktree first. The run stays resumable: worktrees come back when they are needed. */
async function removePool(run: Run, releases: Release[]): Promise<void> {
  for (const item of candidatesWithLife(run.db, run.id, "new")) {
    releases.push(await lockSlotBriefly(run, item));
    if (!isCharged(item) && hasWorktree(run, item)) await saveEdits(run, item);
  }
  removeWorktrees(run.repo, poolFolder(run));
}

async function archiveTags(run: Run): Promise<void> {
  const patterns = ["seed-baseline", "best-overall", "best-gen-*"].map((name) => `refs/tags/${run.refPrefix}${name}`);
  const own = [...(await readRefs(run.repo.root, patterns))].filter(([, { commit }]) =>
    candidateByCommit(run.db, run.id, commit),
  );
  const archived = await readRefs(run.repo.root, [`refs/evo/${run.id}/seed-baseline`]);
  // Once archived, the same names may belong to a later run from the same seed.
  if (archived.size > 0) return;
  await updateRefs(
    run.repo.root,
    own.flatMap(([ref, { commit }]) => [
      { kind: "create", ref: archiveRef(run, ref.slice("refs/tags/".length)), commit } as const,
      { kind: "delete", ref, from: commit } as const,
    ]),
  );
}

/**
 * Frees the disk that a run's worktrees take. A finished run also loses its logs, and its branches and tags move
 * under refs/evo/. Its result branch, its memory and its records stay.
 */
export async function cleanRun(run: Run): Promise<void> {
  const notVerifying = tryLock(lockPath(run, "finish"));
  if (!notVerifying) throw new EvoError(`Run ${run.id} is being verified.`, "Clean it when that is over.");
  const releases = [notVerifying, (await lockAny([lockPath(run, "run")])).release];
  try {
    await removePool(run, releases);
    if (stateOf(run).status !== "finished") return;
    const survivors = candidatesWithLife(run.db, run.id, "kept").filter(({ operation }) => operation !== "seed");
    await syncRefs(run, { archive: survivors });
    await archiveTags(run);
    rmSync(runFolder(run), { recursive: true, force: true });
    change(run, "run_cleaned", {}, () => {
      for (const { id } of survivors) candidates.update(run.db, { id }, { life: "archived" });
    });
  } finally {
    for (const release of releases) release();
  }
}
