import { mkdirSync, realpathSync } from "node:fs";
import { join, posix } from "node:path";
import { keepEnd } from "../../base/clip.ts";
import type { Profile } from "../../base/profile.ts";
import { languageOf } from "../../code/languages.ts";
import { isOwnPath } from "../../code/own-code.ts";
import { git, splitNul } from "../../git/command.ts";
import { withScratchFolder } from "../../git/objects.ts";
import { type Bench, exitFailure, type Failure, runStage } from "../bench.ts";
import { isBuiltIn } from "../built-ins.ts";
import { callgrind } from "./callgrind.ts";
import { goTest } from "./go.ts";
import { hooks } from "./hooks.ts";
import { profileFrom } from "./hot-spots.ts";
import { perf } from "./perf.ts";
import type { Profiler, Profiling, StackSample } from "./profiler.ts";

const PROFILERS: readonly Profiler[] = [hooks, goTest, perf, callgrind];

export const LONGEST_PROFILE_MS = 20_000;
/** Node needs this long to write its profile before it is stopped. */
const WRITING_MS = 2000;
const MAX_OUTPUT_BYTES = 500;

export interface Profiled {
  profile?: Profile | undefined;
  /** Why the benchmark did not run to its end. */
  note?: string | undefined;
  /** Why the profile misleads, and what mends that. */
  warning?: string | undefined;
}

export function describeFailure({ reason, feedback }: Failure): string {
  return feedback.endsWith(reason) ? reason : `${reason} ${keepEnd(feedback, MAX_OUTPUT_BYTES)}`;
}

/** Runs the benchmark, or as many instances of its suite as fit. Returns why it ended early, if it did. */
async function runProfiled(
  bench: Bench,
  folder: string,
  prefix: string[],
  allowedMs: number,
): Promise<string | undefined> {
  const { settings } = bench;
  const end = Date.now() + allowedMs;
  const env = {
    ...bench.env,
    EVO_PROFILE_UNTIL: String(end - Math.min(WRITING_MS, allowedMs / 3)),
    EVO_RESULT_FILE: join(folder, "result.json"),
    EVO_RESULTS_DIR: join(folder, "results"),
  };
  mkdirSync(env.EVO_RESULTS_DIR);
  for (const instance of settings.suite?.instances ?? [undefined]) {
    const timeout = { ...settings, timeout_seconds: Math.max(0, end - Date.now()) / 1000 };
    const limited = { ...bench, env, settings: timeout, logDir: undefined };
    const result = await runStage(limited, {
      stage: "benchmark",
      command: settings.benchmark_cmd,
      env: instance === undefined ? {} : { EVO_INSTANCE: instance },
      outputDir: folder,
      prefix,
    });
    if (result.timedOut)
      return `The benchmark was stopped after ${Math.round(allowedMs / 1000)} s; the profile covers the part that ran.`;
    const failed = exitFailure(limited, "benchmark", result);
    if (failed) return describeFailure(failed);
  }
  return undefined;
}

/** Time in built JavaScript without a source map falls to whatever called it, which is mostly the benchmark. */
function unmappedWarning(samples: readonly StackSample[], files: ReadonlySet<string>): string | undefined {
  const total = (some: readonly StackSample[]): number => some.reduce((sum, { ms }) => sum + ms, 0);
  const isBuilt = (path = ""): boolean =>
    /\.[cm]?js$/.test(path) && !files.has(path) && !path.includes("node_modules/");
  const built = samples.filter(({ frames }) => isBuilt(frames[0]?.path));
  if (total(built) <= total(samples) / 2) return undefined;
  const folder = posix.dirname(built[0]?.frames[0]?.path ?? "");
  return `Most of the benchmark's time is in built JavaScript that has no source maps (in ${folder}/), so the profile cannot point at the source. Have build_cmd write source maps.`;
}

/** Runs the benchmark once in a built worktree, under every profiler that suits. The one that saw most is believed. */
export function takeProfile(bench: Bench, allowedMs: number, expectedSeconds: number): Promise<Profiled> {
  return withScratchFolder(async (scratch) => {
    // Interpreters and debug information give real paths.
    const [folder, directory] = [realpathSync(scratch), realpathSync(bench.directory)];
    const files = new Set(splitNul(await git(directory, ["ls-files", "-z"])).filter(isOwnPath));
    const profiling: Profiling = {
      folder,
      directory,
      command: bench.settings.benchmark_cmd,
      env: bench.env,
      languages: new Set([...files].flatMap((path) => languageOf(path) ?? [])),
      seconds: Math.min(expectedSeconds, allowedMs / 1000),
    };
    const [attached, env, prefix]: [Profiler[], Record<string, string>, string[]] = [[], { ...bench.env }, []];
    for (const profiler of PROFILERS) {
      const attachment = await profiler.attach(profiling);
      if (!attachment) continue;
      attached.push(profiler);
      Object.assign(env, attachment.env);
      prefix.push(...(attachment.prefix ?? []));
    }
    if (attached.length === 0)
      return {
        note: "No profiler suits this code: Evo has them for Python and Node, and with perf or Valgrind for C, C++, Rust and Go.",
      };
    const note = await runProfiled({ ...bench, env }, folder, prefix, allowedMs);
    // A benchmark that keeps its own clock starts it after its imports, unless there is nothing else to time.
    const timesItself = !bench.settings.objectives.some(({ name }) => isBuiltIn(name));
    let profile: Profile | undefined;
    let warning: string | undefined;
    for (const profiler of attached) {
      const samples = await profiler.read(profiling);
      warning ??= unmappedWarning(samples, files);
      const found =
        (await profileFrom(
          timesItself ? samples.filter(({ isImporting }) => !isImporting) : samples,
          directory,
          files,
        )) ??
        (await profileFrom(
          samples.filter(({ isImporting }) => isImporting),
          directory,
          files,
        ));
      if (found && found.ms > (profile?.ms ?? 0)) profile = found;
    }
    return { profile, note, warning };
  });
}
