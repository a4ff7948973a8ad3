import { mergeBase, mergeCommits } from "../git/merge.ts";
import { commitTree } from "../git/objects.ts";
import { type Candidate, evaluatedWithTree } from "../store/candidates.ts";
import { type Run, stateOf } from "./run.ts";

export type StartingPoint = Pick<Candidate, "commit" | "needsEdit" | "conflicts" | "summary">;

/** Merges the parents with git. An author is needed only for conflicts, or when the merge brings nothing new. */
export async function combineParents(run: Run, first: Candidate, others: readonly Candidate[]): Promise<StartingPoint> {
  const cwd = run.repo.root;
  const summary = `Merge ${[first, ...others].map(({ branch }) => branch).join(" and ")}`;
  const conflicts: string[] = [];
  let { commit, tree } = first;
  for (const other of others) {
    const base = (await mergeBase(cwd, commit, other.commit)) ?? stateOf(run).seedCommit;
    const merge = await mergeCommits(cwd, { base, ours: commit, theirs: other.commit });
    conflicts.push(...merge.conflicts);
    tree = merge.tree;
    commit = await commitTree(cwd, { tree, parents: [commit, other.commit], message: summary });
  }
  const needsEdit = conflicts.length > 0 || evaluatedWithTree(run.db, run.id, tree ?? "") !== undefined;
  return { commit, needsEdit, conflicts, summary: needsEdit ? null : summary };
}
