import { lstatSync } from "node:fs";
import { basename, join } from "node:path";
import { oneLine } from "../../base/clip.ts";
import { BUILD_FOLDER, isLitter } from "../../code/policy.ts";
import { untrackedPaths } from "../../git/checkout.ts";
import { diffText } from "../../git/diff.ts";
import { toProjectPath } from "../../git/repository.ts";
import type { Snapshot } from "../../git/snapshot.ts";
import { sparedPaths } from "../../git/worktree.ts";
import { isBuiltProgram } from "../../measure/written/leftovers.ts";
import type { Variant } from "../../store/variants.ts";
import type { Run } from "../run/run.ts";
import { worktreeOf } from "../workspace/pool.ts";

const MAX_NAMED = 10;

/**
 * Why an edit cannot be measured yet, if new files of the author's would be missing from it: those that were left out
 * of the commit, and ignored ones that the edit mentions. Measuring would delete them.
 */
export async function forgottenFiles(
  run: Run,
  item: Variant,
  { commit, leftOut, littered }: Snapshot,
): Promise<string | undefined> {
  if (!littered) return undefined;
  const worktree = worktreeOf(run, item);
  const kept = [...sparedPaths(worktree), ...worktree.links];
  const isAuthors = (path: string): boolean => {
    const [own, stats] = [
      toProjectPath(run.repo, path),
      lstatSync(join(worktree.root, path), { throwIfNoEntry: false }),
    ];
    const asListed = stats?.isDirectory() ? `${own}/` : own;
    if (!stats || stats.isSymbolicLink() || kept.includes(path) || isLitter(asListed) || BUILD_FOLDER.test(asListed))
      return false;
    return !stats.isFile() || !isBuiltProgram(join(worktree.root, path));
  };
  const ignored = (await untrackedPaths(worktree.root)).filter(isAuthors);
  const diff = ignored.length > 0 ? await diffText(run.repo.root, item.baseCommit, commit) : "";
  const words = new Set(
    diff
      .split("\n")
      .filter((line) => line.startsWith("+"))
      .flatMap((line) => line.match(/(?<=["'`/<])[\w.-]+(?=["'`/>])/g) ?? []),
  );
  const files = new Set([...leftOut.filter(isAuthors), ...ignored.filter((path) => words.has(basename(path)))]);
  if (files.size === 0) return undefined;
  const names = [...files].slice(0, MAX_NAMED).map((path) => oneLine(toProjectPath(run.repo, path)));
  return `These new files would not be part of the variant: ${names.join(", ")}. They are still in the worktree. Add with \`git add -f\` those that the code needs, and delete the others.`;
}
