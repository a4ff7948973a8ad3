// A benchmark or a comparison is often written for the run and never committed. It is in the seed, but no part of the result.
import { listFiles, treeWith } from "../../git/objects.ts";
import { type Run, stateOf, targetSpecs } from "../run/run.ts";
import { type UncommittedWork, uncommittedWork } from "../run/seed.ts";

interface Placement {
  tree: string;
  parent: string;
  leftOut: string[];
}

export function workInSeed(run: Run): Promise<UncommittedWork> {
  const { headCommit, seedCommit } = stateOf(run);
  return uncommittedWork(run.repo, headCommit, seedCommit, { ...run.settings, targets: targetSpecs(run) });
}

export function treeWithout(run: Run, tree: string, paths: readonly string[]): Promise<string> {
  return treeWith(run.repo.root, tree, new Map(paths.map((path) => [path, null])));
}

/** Where the result's commit goes: on the user's own commit, unless it rests on uncommitted work other than scripts. */
export async function placeResult(run: Run, tree: string): Promise<Placement> {
  const { headCommit, seedCommit } = stateOf(run);
  const { scripts, paths } = await workInSeed(run);
  if (scripts.size === 0 || paths.length > scripts.size) return { tree, parent: seedCommit, leftOut: [] };
  const leftOut = [...scripts.keys()];
  return { tree: await treeWithout(run, tree, leftOut), parent: headCommit, leftOut };
}

/** A tree on which the run's commands work, and the paths of the scripts that had to be added for that. */
export interface Runnable {
  tree: string;
  added: string[];
}

export async function runnableTree(run: Run, tree: string, { scripts }: UncommittedWork): Promise<Runnable> {
  if (scripts.size === 0) return { tree, added: [] };
  const present = await listFiles(run.repo.root, tree);
  const missing = new Map([...scripts].filter(([path]) => !present.has(path)));
  return { tree: await treeWith(run.repo.root, tree, missing), added: [...missing.keys()] };
}
