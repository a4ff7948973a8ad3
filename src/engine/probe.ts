import { commitTree, type Entry, listFiles, treeWith, writeBlob } from "../git/objects.ts";
import { toRepoPath } from "../git/repository.ts";
import { removeWorktrees, switchWorktree, type Worktree } from "../git/worktree.ts";
import type { CheckStage } from "../measure/bench.ts";
import type { SiteResult } from "../measure/job.ts";
import type { Baseline } from "../store/runs.ts";
import { runTask, siteResult } from "./measuring.ts";
import { worktreeNamed } from "./pool.ts";
import { type Run, stateOf } from "./run.ts";

/** Valid in no language, and fatal to a preprocessor too. */
const BROKEN = ")]} Evo broke this file on purpose, to see that the benchmark notices {[(\n#error broken\n";
/** A value this many deviations from the seed's is no accident. */
const NOTICED_DEVIATIONS = 8;

export const UNNOTICED_CAUSES =
  "Likely causes: an absolute path to your checkout, an editable install or an installed copy, or a stale build " +
  "(set build_cmd). If the code is only measured some other way, set check_targets: false in evo.yaml.";

async function measureOnce(
  run: Run,
  worktree: Worktree,
  commit: string,
  checks: CheckStage[],
  signal: AbortSignal,
): Promise<SiteResult> {
  await switchWorktree(worktree, commit);
  const task = { kind: "measure", checks, cascade: "skip", repeat: { kind: "fixed", samples: 1 } } as const;
  return siteResult(await runTask(run, task, [{ worktree, commit, watched: [] }], signal));
}

/**
 * Whether the benchmark runs the worktree's copy of a file. `warm` has just built the seed, as a pool worktree will
 * have, so a build that misses the change shows up too. Undefined when the seed has no such file.
 */
export async function benchmarkNotices(
  run: Run,
  file: string,
  { noise, rewritten }: Pick<Baseline, "noise" | "rewritten">,
  warm: Worktree,
  signal: AbortSignal,
): Promise<boolean | undefined> {
  const { root } = run.repo;
  const { seedCommit } = stateOf(run);
  const path = toRepoPath(run.repo, file);
  const entry = (await listFiles(root, seedCommit)).get(path);
  if (!entry) return undefined;
  const broken: [string, Entry] = [path, { mode: entry.mode, id: await writeBlob(root, Buffer.from(BROKEN)) }];
  const commitWith = async (entries: [string, Entry | null][]): Promise<string> =>
    commitTree(root, {
      tree: await treeWith(root, seedCommit, new Map(entries)),
      parents: [seedCommit],
      message: "Probe",
    });

  let result = await measureOnce(run, warm, await commitWith([broken]), ["setup", "build"], signal);
  if (result.failure?.stage === "build") {
    // That shows only that the build reads the file. With nothing built at all, the benchmark must fail as well.
    const bare = worktreeNamed(run, "evo-bare");
    const unbuilt = await commitWith([...rewritten.map((output): [string, null] => [output, null]), broken]);
    result = await measureOnce(run, bare, unbuilt, [], signal);
    removeWorktrees(run.repo, bare.root);
  }
  const values = result.samples[0]?.values;
  // Some evaluators catch every error and print a poor score instead.
  return (
    !values ||
    noise.some(
      ({ mean, deviation }, index) => Math.abs((values[index] ?? mean) - mean) > NOTICED_DEVIATIONS * deviation,
    )
  );
}
