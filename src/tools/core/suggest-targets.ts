import { resolve } from "node:path";
import { z } from "zod";
import { findConfigFile, readConfigFile } from "../../config/file.ts";
import type { SettingsInput } from "../../config/settings.ts";
import { openRepository, projectDir } from "../../git/repository.ts";
import { suggestTargets as suggest } from "../../onboarding/suggest/suggest.ts";
import { defineTool, patienceOf } from "../tool.ts";

/** Leaves time to stop the benchmark and read its profile before a host gives up. */
const COMMAND_SECONDS = 40;

/** A command that Evo found is not run until the user has seen it, so the ranking does without a profile. */
async function detected(directory: string, stored: SettingsInput): Promise<Record<string, unknown> & { next: string }> {
  const { detectSettings } = await import("../../onboarding/detect/detect.ts");
  const { settings, evidence, notes } = await detectSettings(directory, stored);
  if (!settings.benchmark_cmd) {
    const next = "Write a benchmark, or ask the user for one, and call this again with benchmark_cmd.";
    return { settings, evidence, suggestions: [], protected: [], notes, next };
  }
  const ranked = await suggest(directory, settings.benchmark_cmd, undefined, settings);
  return {
    settings,
    evidence,
    ...ranked,
    notes: [...notes, ...ranked.notes],
    next: "Nothing was run. Show the user `settings` and the notes, then pass `settings` to evo_init as its arguments.",
  };
}

export const suggestTargets = defineTool({
  name: "evo_suggest_targets",
  description:
    "Rank what to evolve, by evolve blocks, a profile of the benchmark in a scratch copy, or imports. " +
    "With no benchmark set, finds the project's settings and runs nothing. Needs no run.",
  effect: "records",
  runsCommands: true,
  input: {
    repo_path: z.string().min(1),
    benchmark_cmd: z.string().trim().min(1).optional().describe("Default: from evo.yaml"),
    build_cmd: z.string().trim().min(1).optional(),
  },
  returns:
    "`suggestions` and `protected`, each [{`target`, `source`, `evidence`}]; `notes`; with no benchmark set, `settings` and `evidence`",
  async handler({ repo_path, benchmark_cmd, build_cmd }, context) {
    const { cwd, stateDir } = context.session;
    const { signal, seconds } = patienceOf(context, COMMAND_SECONDS);
    const deadline = Date.now() + seconds * 1000;
    const path = resolve(cwd, repo_path);
    const directory = projectDir(await openRepository(path));
    const file = findConfigFile(directory);
    const stored = file ? await readConfigFile(file) : {};
    if (!benchmark_cmd && !stored.benchmark_cmd) return detected(directory, stored);
    const found = await suggest(path, benchmark_cmd, { stateDir, signal, deadline }, build_cmd ? { build_cmd } : {});
    return {
      ...found,
      next:
        found.suggestions.length > 0
          ? "Give evo_init the folders of this code as `editable`, and it follows the profile. To keep edits to a few functions, pass their `target` objects as `targets` instead."
          : "Nothing editable was found. Read the notes, then choose the targets for evo_init yourself.",
    };
  },
});
