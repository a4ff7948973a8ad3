import { existsSync } from "node:fs";
import { join } from "node:path";
import { EvoError } from "../../base/errors.ts";
import { withLock } from "../../base/lock.ts";
import { git, gitResult, splitNul } from "../../git/command.ts";
import { mergeCommits } from "../../git/merge.ts";
import { changesBetween, commitTree, ENGINE_IDENTITY, treeOf } from "../../git/objects.ts";
import { headCommit } from "../../git/repository.ts";
import { removeWorktrees } from "../../git/worktree.ts";
import { change, lockPath, type Run, stateOf } from "../run/run.ts";
import { build, runIn } from "../workspace/built.ts";
import { removePool } from "../workspace/leftovers.ts";
import { worktreeNamed } from "../workspace/pool.ts";
import { type Runnable, runnableTree, treeWithout, workInSeed } from "./scripts.ts";

const LONG_BENCHMARK_SECONDS = 600;
const UNDER_WAY = ["MERGE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "rebase-merge", "rebase-apply"];

export interface Acceptance {
  /** Null when the branch already holds the result. */
  commit: string | null;
  files: string[];
  /** Set when the commit is not what was measured. */
  note?: string;
}

export interface AcceptOptions {
  /** Commits a merge without running the checks on it. */
  skipChecks?: boolean | undefined;
  signal?: AbortSignal | undefined;
}

function resultCommit(run: Run, allowUnverified: boolean): string {
  const { result } = stateOf(run);
  if (!result)
    throw new EvoError(`Run ${run.id} is not finished.`, "Finish it with `evo run --resume` or `evo call evo_finish`.");
  if (!result.resultCommit) throw new EvoError(`Run ${run.id} found no improvement.`, "There is nothing to accept.");
  if (result.verdict === "unverified" && !allowUnverified) {
    throw new EvoError(
      `The result is unverified. ${result.reason}`,
      "Verify it with `evo call evo_finish`, or pass --unverified.",
    );
  }
  return result.resultCommit;
}

async function refuseToOverwrite(root: string, files: readonly string[]): Promise<void> {
  const gitDir = await git(root, ["rev-parse", "--absolute-git-dir"]);
  if (UNDER_WAY.some((name) => existsSync(join(gitDir, name)))) {
    throw new EvoError("A merge, rebase or cherry-pick is under way.", "Finish or abort it, then accept again.");
  }
  const status = ["--literal-pathspecs", "status", "--porcelain", "-z", "--no-renames", "--ignored", "-uall"];
  const dirty = splitNul(await git(root, [...status, "--", ...files])).map((entry) => entry.slice(3));
  if (dirty.length > 0) {
    throw new EvoError(
      `You have uncommitted work in ${dirty.join(", ")}, which the result changes.`,
      "Commit it, then accept again.",
    );
  }
}

/** Not where it costs money, or where it takes long and tests can speak for the merge. */
function triesBenchmark(run: Run): boolean {
  const isLong = (stateOf(run).baseline?.seconds ?? 0) > LONG_BENCHMARK_SECONDS;
  return !run.settings.prompt && !(isLong && run.settings.test_cmd);
}

/** Builds, tests and benchmarks a merge that nobody has run. Returns its tree, with what the build regenerated. */
async function checkMerge(run: Run, head: string, { tree, added }: Runnable, signal: AbortSignal): Promise<string> {
  const merge = await commitTree(run.repo.root, { tree, parents: [head], message: "The merge, to be checked" });
  const worktree = worktreeNamed(run, "evo-accept");
  try {
    const built = await build(run, worktree, merge, signal);
    const failed =
      built.failure ??
      (await runIn(
        run,
        { worktree, commit: merge },
        { checks: ["quick", "test"], samples: triesBenchmark(run) ? 1 : 0 },
        signal,
      ));
    if (!failed) return await treeWithout(run, built.tree, added);
    throw new EvoError(
      `Your branch has moved since the run began, and with the result merged in, it fails. Nothing was applied. ${failed.reason}\n${failed.feedback}\n`,
      `Mend it by hand after \`git cherry-pick ${stateOf(run).result?.resultBranch}\`, start a new run from here, or pass --skip-checks.`,
    );
  } finally {
    if (stateOf(run).status === "finished") removePool(run);
    else removeWorktrees(run.repo, worktree.root);
  }
}

function movedNote(run: Run, base: string, skipChecks: boolean): string {
  const configured = (["build_cmd", "quick_cmd", "test_cmd"] as const).filter((name) => run.settings[name]);
  const passed = skipChecks ? [] : [...configured, ...(triesBenchmark(run) ? ["benchmark_cmd"] : [])];
  const outcome = passed.length > 0 ? `passes ${passed.join(", ")}` : "was not tested";
  return (
    `Your branch has moved since the run began. The merged code ${outcome}. ` +
    `The gain was measured on the older base, ${base.slice(0, 10)}, and not on this commit.`
  );
}

/** Puts the result on the user's branch as one commit. The only thing that Evo ever does to the user's checkout. */
export async function acceptResult(
  run: Run,
  allowUnverified: boolean,
  { skipChecks = false, signal = new AbortController().signal }: AcceptOptions = {},
): Promise<Acceptance> {
  const { root } = run.repo;
  const theirs = resultCommit(run, allowUnverified);
  const base = await git(root, ["rev-parse", `${theirs}^`]);
  const head = await headCommit(run.repo);
  const { tree, conflicts } = await mergeCommits(root, { base, ours: head, theirs });
  const changedIn = async (other: string): Promise<string[]> =>
    (await changesBetween(root, head, other)).map(({ path }) => path);
  let files = await changedIn(tree);
  if (conflicts.length === 0 && tree === (await treeOf(root, head))) return { commit: null, files };
  await refuseToOverwrite(root, [...files, ...conflicts]);
  if (conflicts.length > 0) {
    throw new EvoError(
      `Your branch and the result both changed ${conflicts.join(", ")}. Nothing was applied.`,
      `Resolve it yourself with: git cherry-pick ${stateOf(run).result?.resultBranch}`,
    );
  }

  const hasIdentity = (await gitResult(root, ["var", "GIT_COMMITTER_IDENT"])).exitCode === 0;
  const identity = hasIdentity ? {} : ENGINE_IDENTITY;
  const message = await git(root, ["show", "--no-patch", "--no-show-signature", "--format=%B", theirs]);
  const uncommitted = await workInSeed(run);
  const merged = await runnableTree(run, tree, uncommitted);
  const measured = await runnableTree(run, await treeOf(root, theirs), uncommitted);
  const note = merged.tree === measured.tree ? undefined : movedNote(run, base, skipChecks);
  let accepted = tree;
  if (note && !skipChecks) {
    accepted = await withLock(lockPath(run, "finish"), () => checkMerge(run, head, merged, signal), signal);
    // The checks take time, in which the user may have gone on working.
    if ((await headCommit(run.repo)) !== head) {
      throw new EvoError("Your branch moved while the merge was being checked. Nothing was applied.", "Accept again.");
    }
    files = await changedIn(accepted);
    await refuseToOverwrite(root, files);
  }
  const commit = await commitTree(
    root,
    { tree: accepted, parents: [head], message: note ? `${message.trim()}\n\n${note}` : message },
    identity,
  );
  const fastForward = ["merge", "--quiet", "--ff-only", "--no-squash", "--no-autostash", "--no-verify-signatures"];
  await git(root, [...fastForward, "--no-overwrite-ignore", commit], { env: identity });
  return change(run, "result_accepted", { commit }, () => ({ commit, files, ...(note && { note }) }));
}
