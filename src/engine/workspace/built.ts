import { boundTo } from "../../git/checkout.ts";
import { git, joinNul } from "../../git/command.ts";
import { treeOf, writeTree } from "../../git/objects.ts";
import { toProjectPath } from "../../git/repository.ts";
import { worktreeStatus } from "../../git/snapshot.ts";
import { adminDir, switchWorktree, type Worktree } from "../../git/worktree.ts";
import type { CheckStage, Failure } from "../../measure/bench.ts";
import { runTask, siteResult } from "../evaluate/run-job.ts";
import { addWarning, type Run, stateOf } from "../run/run.ts";
import { runsHere } from "./layout.ts";
import { worktreeNamed } from "./pool.ts";

export interface Built {
  /** The commit's files, with those that the build rewrote. */
  tree: string;
  /** From the project folder. */
  regenerated: string[];
  failure?: Failure | undefined;
}

/** Runs checks on a worktree as it is, and then the benchmark so many times. */
export async function runIn(
  run: Run,
  site: { worktree: Worktree; commit: string },
  { checks, samples }: { checks: CheckStage[]; samples: number },
  signal: AbortSignal,
): Promise<Failure | undefined> {
  const task = { kind: "measure", checks, cascade: "skip", repeat: { kind: "fixed", samples } } as const;
  return siteResult(await runTask(run, task, [{ ...site, watched: [] }], signal)).failure;
}

export async function checkOutAndBuild(
  run: Run,
  site: { worktree: Worktree; commit: string },
  signal: AbortSignal,
): Promise<Failure | undefined> {
  await switchWorktree(site.worktree, site.commit);
  return runIn(run, site, { checks: ["setup", "build"], samples: 0 }, signal);
}

/** Builds a commit, and takes in the tracked files that the build rewrites. */
export async function build(run: Run, worktree: Worktree, commit: string, signal: AbortSignal): Promise<Built> {
  const failure = await checkOutAndBuild(run, { worktree, commit }, signal);
  const { modified, editedSubmodules } = await worktreeStatus(worktree);
  const paths = failure ? [] : modified.filter((path) => !editedSubmodules.includes(path));
  const env = boundTo(worktree);
  await git(worktree.root, ["update-index", "--remove", "-z", "--stdin"], { env, input: joinNul(paths) });
  const regenerated = paths.map((path) => toProjectPath(run.repo, path));
  return { tree: await writeTree(worktree.root, env), regenerated, failure };
}

/** The worktree in which the commit was just verified. Its build is warm, and shows whether anything was rewritten. */
async function verifiedIn(run: Run, commit: string): Promise<{ worktree: Worktree; isClean: boolean } | undefined> {
  const worktree = worktreeNamed(run, "evo-verify-1");
  const status = adminDir(worktree) && (await worktreeStatus(worktree));
  return status && status.head === commit ? { worktree, isClean: status.modified.length === 0 } : undefined;
}

/**
 * The files to hand back for a variant. Its commit leaves out what commands write, but a tracked file that the build
 * makes from the edited code would be stale without it.
 */
export async function resultTree(run: Run, commit: string, signal: AbortSignal): Promise<string> {
  const asCommitted = (): Promise<string> => treeOf(run.repo.root, commit);
  if (!run.settings.build_cmd) return asCommitted();
  const rewritten = (stateOf(run).baseline?.rewritten ?? []).map((path) => toProjectPath(run.repo, path));
  const stale = (why: string): Promise<string> => {
    const files = rewritten.slice(0, 10).join(", ");
    if (files)
      addWarning(run, `The result may hold old versions of ${files}, as ${why}. Run build_cmd after accepting.`);
    return asCommitted();
  };
  if (!runsHere(run.settings)) return stale("it was built on another machine");
  const verified = await verifiedIn(run, commit);
  if (verified ? verified.isClean : rewritten.length === 0) return asCommitted();
  const worktree = verified?.worktree ?? worktreeNamed(run, "evo-result");
  const { tree, regenerated, failure } = await build(run, worktree, commit, signal);
  if (failure) return stale("its last build failed");
  if (regenerated.length > 0) {
    addWarning(run, `The result includes ${regenerated.slice(0, 10).join(", ")}, as build_cmd regenerated it.`);
  }
  return tree;
}
