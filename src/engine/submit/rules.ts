import { posix } from "node:path";
import { decodeText } from "../../base/encoding.ts";
import {
  compilerInputs,
  isHarnessSource,
  packageFolders,
  pathsNamedBy,
  scriptsRunBy,
  toolPatterns,
} from "../../code/command-files.ts";
import { describeScope, type Scope } from "../../code/edit-policy/policy-edit.ts";
import { belongsTo, type EditRules, isProtected, namedByTargets } from "../../code/policy.ts";
import { promptCommands, promptInputs } from "../../config/prompt.ts";
import type { Settings } from "../../config/settings.ts";
import type { TargetSpec } from "../../config/target.ts";
import { readBlobs } from "../../git/objects.ts";
import { type Repository, toProjectPath, toRepoPath } from "../../git/repository.ts";
import type { Variant } from "../../store/variants.ts";
import { type Run, stateOf, targetSpecs } from "../run/run.ts";

type Item = Pick<Variant, "operation" | "targetId">;

interface Script {
  folder: string;
  command: string;
}

/** Undefined for a file that the commit lacks, or that lies outside the repository. */
async function textsOf(repo: Repository, commit: string, paths: readonly string[]): Promise<(string | undefined)[]> {
  const inside = paths.filter((path) => !toRepoPath(repo, path).startsWith("../"));
  const blobs = await readBlobs(
    repo.root,
    inside.map((path) => `${commit}:${toRepoPath(repo, path)}`),
  );
  return paths.map((path) => blobs[inside.indexOf(path)]).map((blob) => (blob ? decodeText(blob) : undefined));
}

export function commandsOf(settings: Settings): string[] {
  const { benchmark_cmd, setup_cmd, build_cmd, quick_cmd, test_cmd, holdout_cmd, compare_cmd, cascade } = settings;
  const stages = [benchmark_cmd, setup_cmd, build_cmd, quick_cmd, test_cmd, holdout_cmd, compare_cmd];
  return [...stages, ...cascade.map(({ cmd }) => cmd), ...promptCommands(settings)].filter(
    (command) => command !== undefined,
  );
}

/**
 * The files that the settings name outright, which join the seed when untracked. A tool's own files are not among
 * them: an untracked Makefile may be generated, with paths into the user's checkout.
 */
export function commandFiles(settings: Settings): string[] {
  const instances = (settings.suite?.instances ?? []).filter((instance) => !posix.isAbsolute(instance));
  return [
    ...new Set([
      ...commandsOf(settings).flatMap(pathsNamedBy),
      ...promptInputs(settings),
      ...instances.map((path) => posix.normalize(path)),
    ]),
  ];
}

/** The rules that follow from the settings alone. */
export function editRules(settings: Settings, targets: readonly TargetSpec[]): EditRules {
  const protectedPatterns = [...settings.protected_patterns, ...commandsOf(settings).flatMap(toolPatterns)];
  const compiled = commandsOf(settings).flatMap(compilerInputs);
  const named = commandFiles(settings).filter((path) => !compiled.includes(path));
  return { targets, editable: settings.editable, protectedPatterns, commandFiles: named };
}

/** The commands, and the package scripts that they run, each with its folder. */
export async function withScripts(repo: Repository, seed: string, commands: readonly string[]): Promise<Script[]> {
  const calls = commands.flatMap((command) => packageFolders(command).map((folder) => ({ command, folder })));
  const manifests = await textsOf(
    repo,
    seed,
    calls.map(({ folder }) => `${folder}/package.json`),
  );
  const scripts = calls.flatMap(({ command, folder }, index) =>
    scriptsRunBy(command, manifests[index] ?? "{}").map((script) => ({ folder, command: script })),
  );
  return [...commands.map((command) => ({ folder: ".", command })), ...scripts];
}

/** What `find` sees in each script, from the project folder. */
export function pathsIn(scripts: readonly Script[], find: (command: string) => string[]): string[] {
  return scripts.flatMap(({ folder, command }) => find(command).map((path) => posix.join(folder, path)));
}

/** What is protected in a seed: `editRules`, with what package scripts name, and compiled harnesses. */
export async function seedRules(repo: Repository, seed: string, settings: Settings): Promise<EditRules> {
  const scripts = await withScripts(repo, seed, commandsOf(settings));
  const compiled = pathsIn(scripts, compilerInputs);
  const sources = await textsOf(repo, seed, compiled);
  const libraries = compiled.filter((_, index) => !isHarnessSource(sources[index] ?? ""));
  const named = [...commandFiles(settings), ...pathsIn(scripts, pathsNamedBy), ...compiled];
  return {
    ...editRules(settings, []),
    protectedPatterns: [...settings.protected_patterns, ...scripts.flatMap(({ command }) => toolPatterns(command))],
    commandFiles: [...new Set(named)].filter((path) => !libraries.includes(path)),
  };
}

export async function rulesOf(run: Run): Promise<EditRules> {
  const { repo, settings, session } = run;
  const { seedCommit } = stateOf(run);
  const key = `rules ${run.id} ${seedCommit} ${JSON.stringify([commandsOf(settings), editRules(settings, [])])}`;
  return { ...(await session.remembered(key, () => seedRules(repo, seedCommit, settings))), targets: targetSpecs(run) };
}

export function scopeOf(run: Run, { operation, targetId }: Item): Scope {
  const structural = operation === "structural";
  const ids = targetId?.split("+") ?? [];
  const { editable } = run.settings;
  return {
    structural,
    editable,
    targets: targetSpecs(run).filter(({ id }) => structural || editable || ids.includes(id)),
  };
}

/** What an item may edit, in a line or two for its brief. */
export function describeEditable(run: Run, item: Item): string {
  return describeScope(scopeOf(run, item));
}

/** Tracked files that the seed's own commands write and the item may not edit, from the top of the repository. */
export function commandOutputs(run: Run, item: Item): string[] {
  const rewritten = stateOf(run).baseline?.rewritten ?? [];
  if (rewritten.length === 0) return [];
  const targets = targetSpecs(run);
  const [inScope, guarded] = [belongsTo(scopeOf(run, item).targets), isProtected(editRules(run.settings, targets))];
  const named = namedByTargets(targets);
  return rewritten.filter((repoPath) => {
    const path = toProjectPath(run.repo, repoPath);
    return !named.includes(path) && (guarded(path) || !inScope(path));
  });
}
