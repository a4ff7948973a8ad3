import { lstatSync } from "node:fs";
import { join } from "node:path";
import { isAuthored } from "../code/policy.ts";
import { EvoError } from "../errors.ts";
import { readRefs } from "../git/refs.ts";
import { toProjectPath } from "../git/repository.ts";
import { type Snapshot, snapshotWorktree } from "../git/snapshot.ts";
import { type Candidate, candidateById, candidates } from "../store/candidates.ts";
import { addTo } from "../store/runs.ts";
import { keepStart, oneLine } from "../text/clip.ts";
import { attemptsLeft } from "./budget.ts";
import { fingerprintOf } from "./duplicates.ts";
import { policyViolation } from "./policy.ts";
import { checkOut, hasWorktree, worktreeOf } from "./pool.ts";
import { recordFree, recordIfDuplicate } from "./record.ts";
import { commandOutputs, editRules } from "./rules.ts";
import { activeStateOf, change, type Run, targetSpecs } from "./run.ts";

const MAX_SUMMARY_BYTES = 2000;

export interface Submission {
  /** Still `open` when the edit may be measured. */
  candidate: Candidate;
  changedFiles: string[];
  leftOut: string[];
  /** False when the worktree is known to hold nothing but the commit. */
  littered?: boolean;
}

/** Gives an item its worktree, if it has none, and returns it as it is then. The caller holds the worktree's lock. */
export async function ensureWorktree(run: Run, item: Candidate): Promise<Candidate> {
  if (hasWorktree(run, item)) return item;
  const { id, branch } = item;
  if (item.ready) {
    // Recorded first: after a kill, a half-made worktree would pass for an edit that deletes every file.
    const ref = `refs/heads/${branch}`;
    const commit = (await readRefs(run.repo.root, [ref])).get(ref)?.commit ?? item.commit;
    change(run, "worktree_lost", { branch }, () => candidates.update(run.db, { id }, { ready: false, commit }));
  }
  await checkOut(run, candidateById(run.db, id));
  change(run, "item_ready", { branch }, () => candidates.update(run.db, { id }, { ready: true }));
  return candidateById(run.db, id);
}

/** Commits what is in a candidate's worktree. The caller holds the worktree's lock. */
export async function saveEdits(run: Run, item: Candidate, summary?: string): Promise<Snapshot> {
  const candidate = await ensureWorktree(run, item);
  const authored = isAuthored(editRules(run.settings, targetSpecs(run)));
  const worktree = worktreeOf(run, candidate);
  const isLink = (path: string): boolean =>
    lstatSync(join(worktree.root, path), { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  return snapshotWorktree(worktree, run.git, {
    branch: candidate.branch,
    lastSeen: candidate.commit,
    base: candidate.baseCommit,
    message: oneLine(summary || candidate.summary || "") || candidate.branch,
    isAuthored: (path) => authored(toProjectPath(run.repo, path), isLink(path)),
    outputs: { paths: commandOutputs(run, candidate), commit: candidate.baseCommit },
  });
}

/** The step that both ways of getting fitness share: commit, apply the policy, and look for a duplicate. */
export async function submit(run: Run, earlier: Candidate, summary?: string): Promise<Submission> {
  const state = activeStateOf(run);
  const { commit, tree, changes, editedSubmodules, leftOut, littered } = await saveEdits(run, earlier, summary);
  const changedFiles = changes.map(({ path }) => toProjectPath(run.repo, path));
  const files = { changedFiles, littered, leftOut: leftOut.map((path) => toProjectPath(run.repo, path)) };
  const again = earlier.status !== "open";
  if (again && tree === earlier.tree && earlier.stage !== "submodule") return { candidate: earlier, ...files };
  if (again && attemptsLeft(run, state) <= 0) {
    throw new EvoError(
      "Too many edits in this run were rejected or duplicates.",
      "Finish the open items, then call evo_finish.",
    );
  }

  const violation =
    editedSubmodules.length > 0
      ? `The edit changes files inside the submodule ${editedSubmodules.join(", ")}. Restore them, or run Evo in the submodule itself.`
      : await policyViolation(run, earlier, commit, changes);
  const fingerprint = violation ? null : await fingerprintOf(run, earlier, commit, changes);
  const candidate = change(run, "candidate_submitted", { branch: earlier.branch, commit }, () => {
    if (again) addTo(run.db, run.id, "attempts", 1);
    const kept = summary ? keepStart(summary, MAX_SUMMARY_BYTES) : earlier.summary;
    const reopened = { status: "open", stage: null, reason: null } as const;
    candidates.update(run.db, { id: earlier.id }, { commit, tree, fingerprint, summary: kept, ...reopened });
    const saved = candidateById(run.db, earlier.id);
    if (!violation) return recordIfDuplicate(run, saved) ?? saved;
    return recordFree(run, saved, "rejected", violation, editedSubmodules.length > 0 ? "submodule" : "policy");
  });
  return { candidate, ...files };
}

/** The candidate as it is now that its worktree's lock is held, unless a selection has closed it unmeasured. */
export function stillSubmittable(run: Run, { id }: Candidate): Candidate {
  const candidate = candidateById(run.db, id);
  if (candidate.status !== "abandoned") return candidate;
  throw new EvoError(
    `${candidate.branch} was abandoned when its generation was selected. Its edits are kept in commit ${candidate.commit}.`,
    "Call evo_next_batch for the open items.",
  );
}
