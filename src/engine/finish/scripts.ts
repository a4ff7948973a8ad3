// A benchmark or a comparison is often written for the run and never committed. It is in the seed, but no part of the result.
import { isProtected } from "../../code/policy.ts";
import { changesBetween, type Entry, listFiles, treeWith } from "../../git/objects.ts";
import { toProjectPath } from "../../git/repository.ts";
import { type Run, stateOf } from "../run/run.ts";
import { rulesOf } from "../submit/rules.ts";

interface UncommittedWork {
  /** The protected files that the seed adds to the commit which the run began from. */
  scripts: Map<string, Entry>;
  hasMore: boolean;
}

interface Placement {
  tree: string;
  parent: string;
  leftOut: string[];
}

async function uncommittedWork(run: Run): Promise<UncommittedWork> {
  const { headCommit, seedCommit } = stateOf(run);
  const changes = await changesBetween(run.repo.root, headCommit, seedCommit);
  const guards = isProtected(await rulesOf(run));
  const scripts = new Map(
    changes.flatMap(({ path, before, after }): [string, Entry][] =>
      !before && after && guards(toProjectPath(run.repo, path)) ? [[path, after]] : [],
    ),
  );
  return { scripts, hasMore: changes.length > scripts.size };
}

export function treeWithout(run: Run, tree: string, paths: readonly string[]): Promise<string> {
  return treeWith(run.repo.root, tree, new Map(paths.map((path) => [path, null])));
}

/** Where the result's commit goes: on the user's own commit, unless it rests on uncommitted work other than scripts. */
export async function placeResult(run: Run, tree: string): Promise<Placement> {
  const { headCommit, seedCommit } = stateOf(run);
  const { scripts, hasMore } = await uncommittedWork(run);
  if (hasMore || scripts.size === 0) return { tree, parent: seedCommit, leftOut: [] };
  const leftOut = [...scripts.keys()];
  return { tree: await treeWithout(run, tree, leftOut), parent: headCommit, leftOut };
}

/** A tree on which the run's commands work, and the paths of the scripts that had to be added for that. */
export async function runnableTree(run: Run, tree: string): Promise<{ tree: string; added: string[] }> {
  const { scripts } = await uncommittedWork(run);
  if (scripts.size === 0) return { tree, added: [] };
  const present = await listFiles(run.repo.root, tree);
  const missing = new Map([...scripts].filter(([path]) => !present.has(path)));
  return { tree: await treeWith(run.repo.root, tree, missing), added: [...missing.keys()] };
}
