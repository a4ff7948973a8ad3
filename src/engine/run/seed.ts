import { lstatSync } from "node:fs";
import { join } from "node:path";
import { EvoError } from "../../base/errors.ts";
import { isProtected } from "../../code/policy.ts";
import type { Settings } from "../../config/settings.ts";
import type { TargetSpec } from "../../config/target.ts";
import { blobSizes, changesBetween, type Entry } from "../../git/objects.ts";
import { type Repository, toProjectPath, toRepoPath } from "../../git/repository.ts";
import { commitUntracked, commitWorkingCopy, dirtySubmodules, untrackedAmong } from "../../git/seed.ts";
import { isBuiltProgram } from "../../measure/written/leftovers.ts";
import { commandFiles, seedRules } from "../submit/rules.ts";

const MAX_NAMED_FILE_BYTES = 50 * 1024 * 1024;
const MAX_TARGET_MB = 8;
const MAX_FILES_LISTED = 10;

function fitsInSeed(path: string): boolean {
  try {
    const stats = lstatSync(path);
    if (!stats.isFile() || stats.size > MAX_NAMED_FILE_BYTES) return false;
  } catch {
    // Most words of a command are not paths at all.
    return false;
  }
  // A built program in the seed would be measured in place of each variant's own build.
  return !isBuiltProgram(path);
}

function existingFiles(repo: Repository, projectPaths: readonly string[]): string[] {
  return projectPaths
    .map((path) => toRepoPath(repo, path))
    .filter((path) => !path.startsWith("../") && fitsInSeed(join(repo.root, path)));
}

export function untrackedTargetFiles(repo: Repository, targets: readonly TargetSpec[]): Promise<string[]> {
  const named = targets.flatMap((target) => [target.file, ...(target.files ?? [])]);
  return untrackedAmong(repo, existingFiles(repo, named), "with ignored");
}

/** Every variant's copy is parsed and compared, which takes more than ten times the file's size in memory. */
export async function refuseLargeTargets(
  repo: Repository,
  blobs: readonly string[],
  targets: readonly TargetSpec[],
): Promise<void> {
  const sizes = await blobSizes(repo.root, blobs);
  const index = sizes.findIndex((bytes) => bytes > MAX_TARGET_MB * 2 ** 20);
  if (index < 0) return;
  throw new EvoError(
    `${targets[index]?.file} has ${Math.ceil((sizes[index] ?? 0) / 2 ** 20)} MB, and a target's file may have at most ${MAX_TARGET_MB} MB.`,
    "Move the code to evolve into a file of its own.",
  );
}

/** HEAD, plus uncommitted changes to tracked files, plus the untracked files that a command or target names. */
export async function commitSeed(repo: Repository, head: string, settings: Settings): Promise<string> {
  const linked = settings.link_paths.map((path) => `${path}/`);
  const named = commandFiles(settings).filter((path) => !linked.some((link) => `${path}/`.startsWith(link)));
  const untracked = [
    ...(await untrackedAmong(repo, existingFiles(repo, named), "without ignored")),
    ...(await untrackedTargetFiles(repo, settings.targets ?? [])),
  ];
  return commitUntracked(repo, await commitWorkingCopy(repo, head), untracked);
}

export interface UncommittedWork {
  /** The protected files that the seed adds, such as a benchmark that was written for the run. */
  scripts: Map<string, Entry>;
  paths: string[];
}

export async function uncommittedWork(
  repo: Repository,
  head: string,
  seed: string,
  settings: Settings,
): Promise<UncommittedWork> {
  if (seed === head) return { scripts: new Map(), paths: [] };
  const changes = await changesBetween(repo.root, head, seed);
  const guards = isProtected({ ...(await seedRules(repo, seed, settings)), targets: settings.targets ?? [] });
  const scripts = changes.flatMap(({ path, before, after }): [string, Entry][] =>
    !before && after && guards(toProjectPath(repo, path)) ? [[path, after]] : [],
  );
  return { scripts: new Map(scripts), paths: changes.map(({ path }) => toProjectPath(repo, path)) };
}

/** Scripts alone need no warning, as the result leaves them out. */
export function seedWarnings({ scripts, paths }: UncommittedWork): string[] {
  if (paths.length === scripts.size) return [];
  const more = paths.length > MAX_FILES_LISTED ? ` and ${paths.length - MAX_FILES_LISTED} more` : "";
  return [
    `The seed differs from HEAD: it includes your uncommitted ${paths.slice(0, MAX_FILES_LISTED).join(", ")}${more}.`,
  ];
}

export async function submoduleWarnings(repo: Repository): Promise<string[]> {
  return (await dirtySubmodules(repo)).map(
    (path) => `The seed lacks your uncommitted changes in the submodule ${path}. Commit them there to include them.`,
  );
}
