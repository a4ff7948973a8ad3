// Makes worktrees enough like the checkout for the seed to do there what it would do in the checkout. What that takes is
// written into the run's settings, as if the user had.
import { existsSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import type { SettingsInput } from "../../../config/settings.ts";
import { largeFiles } from "../../../git/likeness.ts";
import { DEPENDENCY_FOLDERS, isWithin } from "../../../git/links.ts";
import { projectDir, toProjectPath, toRepoPath } from "../../../git/repository.ts";
import { removeWorktrees, type Worktree } from "../../../git/worktree.ts";
import { type Failure, failure } from "../../../measure/bench.ts";
import { ENV_FILE } from "../../../measure/sandbox/mounts.ts";
import { addWarning, change, type Run, updateRun } from "../../run/run.ts";
import { hasCollectedTests, maySplit, runsHere } from "../../workspace/layout.ts";
import { collectNotices } from "../../workspace/leftovers.ts";
import { worktreeNamed } from "../../workspace/pool.ts";
import { byFolder, decoyFor, entriesIn, mayBeInput, namedInSource, untrackedInputs } from "./absent.ts";
import { decoysWork, layDecoys } from "./decoys.ts";
import { scout } from "./scout.ts";

/** Each round finds what the commands look for up to the first thing that they cannot do without. */
const MAX_ROUNDS = 8;
const MAX_NEIGHBOURS = 500;
const MAX_NAMED = 5;
/** What programs say that cannot work in the overlay's user namespace, or cannot rename a folder in an overlay. */
const NEEDS_PRIVILEGE = /\bsudo: |newuidmap|perf_event|Bad owner or permissions|cross-device link/i;

/** The baseline's own, so that it starts from the scout's setup and build. */
function seedWorktree(run: Run): Worktree {
  return worktreeNamed(run, "evo-seed");
}

function listed(run: Run, paths: readonly string[]): string {
  const names = paths.slice(0, MAX_NAMED).map((path) => toProjectPath(run.repo, path));
  return names.join(", ") + (paths.length > MAX_NAMED ? ` and ${paths.length - MAX_NAMED} more` : "");
}

function amend(run: Run, changes: SettingsInput): void {
  removeWorktrees(run.repo, seedWorktree(run).root);
  change(run, "workspace_amended", { ...changes }, () => updateRun(run, { settings: { ...run.settings, ...changes } }));
}

/** Returns whether anything is new. A file of secrets is only named, as variants are not given the user's keys. */
function bringIn(run: Run, paths: readonly string[]): boolean {
  const isSecret = (path: string): boolean => ENV_FILE.test(basename(path)) && !decoyFor(run.repo.root, path).isFolder;
  const secret = paths.filter(isSecret);
  if (secret.length > 0) {
    addWarning(
      run,
      `The commands look for ${listed(run, secret)}, which worktrees lack. If variants may read it, add it to link_paths.`,
    );
  }
  const { links } = seedWorktree(run);
  const fresh = paths.filter((path) => !isSecret(path) && !links.some((link) => isWithin(link, path)));
  if (fresh.length === 0) return false;
  amend(run, { link_paths: [...run.settings.link_paths, ...fresh.map((path) => toProjectPath(run.repo, path))] });
  addWarning(
    run,
    `The commands look for ${listed(run, fresh)}, which git does not track, so Evo added that to this run's link_paths.`,
  );
  return true;
}

/** A prompt run has no commands of the user's, and each trial of it costs money. */
function searchesInputs({ settings }: Run): boolean {
  return settings.find_inputs !== false && !settings.prompt;
}

/** Brings in the untracked paths that the seed needs. Alone of the steps here, it leaves authors' worktrees in place. */
export async function findUntracked(run: Run, signal: AbortSignal): Promise<Failure | undefined> {
  if (!searchesInputs(run)) return undefined;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const untracked = await untrackedInputs(run, seedWorktree(run));
    if (untracked.length === 0 && (await largeFiles(run.repo.root)).length === 0) return undefined;
    if (run.settings.executor !== "local") {
      const named = await namedInSource(run, untracked);
      if (named.length === 0) return undefined;
      addWarning(
        run,
        `The code names ${listed(run, named)}, which git does not track and worktrees lack. If it is read, add it to link_paths.`,
      );
      return undefined;
    }
    const { needed, pointers } = await scout(run, seedWorktree(run), untracked, signal);
    if (pointers.length > 0) {
      return failure(
        "inputs",
        `The commands read ${listed(run, pointers)}, which holds a Git LFS pointer in place of the data. ` +
          "Run `git lfs install` and `git lfs pull` in your checkout. If the content is not needed, set find_inputs: false.",
      );
    }
    if (!bringIn(run, byFolder(needed, untracked))) return undefined;
  }
  addWarning(run, `The search for untracked inputs stopped after ${MAX_ROUNDS} rounds. List any others in link_paths.`);
  return undefined;
}

/** The result says which of the repository's neighbours the commands have looked for since. */
async function watchNeighbours(run: Run): Promise<() => string[]> {
  const { root } = run.repo;
  const beside = dirname(seedWorktree(run).root);
  // The sandbox shows only what the user has listed.
  if (run.settings.sandbox || !runsHere(run.settings) || dirname(root) === realpathSync(tmpdir())) return () => [];
  const names = entriesIn(dirname(root)).filter(
    (name) => !/^\.|^evo-/.test(name) && name !== basename(root) && mayBeInput(name),
  );
  if (names.length === 0) return () => [];
  if (names.length > MAX_NEIGHBOURS || run.settings.executor !== "local" || !decoysWork(beside)) {
    const named = await namedInSource(
      run,
      names.map((name) => `../${name}`),
    );
    return () => named;
  }
  const collect = layDecoys(
    beside,
    names.map((name) => decoyFor(dirname(root), name)),
  );
  return () => collect().sought.map((name) => `../${name}`);
}

/** The paths beyond the repository that a failure names, and that exist as seen from the checkout. */
function namedBeyond(run: Run, output: string): string[] {
  return [...output.matchAll(/(?<![\w./-])(?:\.\.\/)+\w[\w.-]*/g)]
    .map(([path]) => toRepoPath(run.repo, path))
    .filter((path) => path.startsWith("../") && existsSync(join(run.repo.root, path)))
    .filter((path) => !isWithin(join(run.repo.root, path), run.repo.root));
}

/** Whether a failure names a file above the worktree, as Cargo's does when it has climbed to the user's manifest. */
function climbedOut(run: Run, output: string): boolean {
  const folders = [run.repo.root];
  for (const name of run.repo.prefix.split("/").filter(Boolean)) folders.push(join(folders.at(-1) ?? "", name));
  const commands = JSON.stringify(run.settings);
  return folders.some((folder) => {
    const files = entriesIn(folder).filter((name) => !decoyFor(folder, name).isFolder);
    return files.some((name) => output.includes(join(folder, name)) && !commands.includes(join(folder, name)));
  });
}

/** Changes the settings where a failure shows how a worktree stood in the way. Returns whether it did. */
function remedy(run: Run, { feedback }: Failure): boolean {
  const { settings, repo } = run;
  if (!settings.sandbox && runsHere(settings) && bringIn(run, namedBeyond(run, feedback))) return true;
  if (maySplit(settings) && climbedOut(run, feedback)) {
    amend(run, { worktrees: "split" });
    return true;
  }
  if (settings.isolation !== "copy" && settings.isolation !== "none" && NEEDS_PRIVILEGE.test(feedback)) {
    amend(run, { isolation: "copy" });
    return true;
  }
  // `python -m venv` refuses a link, and a script can hide that it runs it.
  const { root, links } = seedWorktree(run);
  const refused = DEPENDENCY_FOLDERS.filter(
    (name) =>
      links.includes(toRepoPath(repo, name)) &&
      existsSync(join(projectDir(repo), name)) &&
      feedback.includes(`${join(projectDir(repo, root), name)}'`),
  );
  if (refused.length === 0) return false;
  amend(run, { cache_paths: [...settings.cache_paths, ...refused] });
  return true;
}

/**
 * Runs `measure`, which measures the seed in the worktree `evo-seed`, once the seed has there what it needs. It may run
 * it again after a change of settings.
 */
export async function withInputs<T extends { ok: true }>(
  run: Run,
  signal: AbortSignal,
  measure: () => Promise<T | Failure>,
): Promise<T | Failure> {
  if (maySplit(run.settings) && (await hasCollectedTests(run.repo))) amend(run, { worktrees: "split" });
  for (let round = 1; ; round++) {
    const searches = searchesInputs(run) && round < MAX_ROUNDS;
    const neighbours = searches ? await watchNeighbours(run) : () => [];
    const result = (searches ? await findUntracked(run, signal) : undefined) ?? (await measure());
    collectNotices(run);
    if (!searches || !(bringIn(run, neighbours()) || (!result.ok && remedy(run, result)))) return result;
  }
}
