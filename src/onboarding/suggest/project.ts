import { decodeText } from "../../base/encoding.ts";
import { pathsNamedBy } from "../../code/command-files.ts";
import { isOwnPath, type Source, sourceOf } from "../../code/own-code.ts";
import { guardsMeasurement } from "../../code/policy.ts";
import type { Settings } from "../../config/settings.ts";
import { pathsIn, seedRules, withScripts } from "../../engine/index.ts";
import { unfetchedFiles } from "../../git/likeness.ts";
import { isRegularFile, listFiles, readBlobs } from "../../git/objects.ts";
import { type Repository, toProjectPath, toRepoPath } from "../../git/repository.ts";

/** The seed's files, without dependencies and vendored code. Paths are relative to the project folder. */
export interface Project {
  repo: Repository;
  seed: string;
  settings: Settings;
  files: ReadonlySet<string>;
  /** What the benchmark and build commands name, directly or through package scripts. It need not exist. */
  named: readonly string[];
  /** The benchmark and build commands, and the package scripts that they run. */
  commands: readonly string[];
  /** `named` is protected only because a command names it. */
  protection(path: string): "pattern" | "named" | undefined;
  /** Leaves out what is missing or generated. */
  read(paths: Iterable<string>): Promise<Source[]>;
}

function reader(repo: Repository, seed: string, files: ReadonlySet<string>): Project["read"] {
  const known = new Map<string, Source | undefined>();
  return async (paths) => {
    const wanted = [...new Set(paths)].filter((path) => files.has(path));
    const fresh = wanted.filter((path) => !known.has(path));
    const blobs = await readBlobs(
      repo.root,
      fresh.map((path) => `${seed}:${toRepoPath(repo, path)}`),
    );
    for (const [index, path] of fresh.entries()) {
      known.set(path, await sourceOf(path, decodeText(blobs[index] ?? Buffer.alloc(0))));
    }
    return wanted.flatMap((path) => known.get(path) ?? []);
  };
}

export async function openProject(repo: Repository, seed: string, settings: Settings): Promise<Project> {
  const unfetched = await unfetchedFiles(repo);
  const paths = [...(await listFiles(repo.root, seed))]
    .filter(([path, entry]) => isRegularFile(entry) && !unfetched.has(path))
    .map(([path]) => toProjectPath(repo, path))
    .filter(isOwnPath);
  const files = new Set(paths);
  const read = reader(repo, seed, files);
  const measuring = await withScripts(repo, seed, [settings.benchmark_cmd, settings.build_cmd ?? []].flat());
  const rules = await seedRules(repo, seed, settings);
  const byPattern = guardsMeasurement({ ...rules, commandFiles: [] });
  const byName = new Set(rules.commandFiles.map((path) => path.toLowerCase()));
  return {
    repo,
    seed,
    settings,
    files,
    named: pathsIn(measuring, pathsNamedBy),
    commands: measuring.map(({ command }) => command),
    protection: (path) => (byPattern(path) ? "pattern" : byName.has(path.toLowerCase()) ? "named" : undefined),
    read,
  };
}
