import { languageOf } from "../../code/languages.ts";
import type { Turn } from "../../executors/executor.ts";
import { changesBetween } from "../../git/objects.ts";
import { toProjectPath, toRepoPath } from "../../git/repository.ts";
import type { Site } from "../../measure/job.ts";
import { SCRIPT_LANGUAGES } from "../../measure/profile/hooks.ts";
import type { Run } from "../run/run.ts";
import { changedLines } from "../submit/changed-lines.ts";
import { runInTurn } from "./run-job.ts";

const MAX_FILES = 50;
const MAX_PLACES = 40;

function spans(lines: readonly number[]): string[] {
  const sorted = lines.toSorted((a, b) => a - b);
  const starts = sorted.filter((line, index) => sorted[index - 1] !== line - 1);
  const ends = sorted.filter((line, index) => sorted[index + 1] !== line + 1);
  return starts.map((start, index) => (ends[index] === start ? `${start}` : `${start}-${ends[index]}`));
}

/** The lines of Python and JavaScript, changed since `base`, that no test or comparison runs. `site` is built. */
export async function untestedLines(run: Run, turn: Turn, site: Site, base: string): Promise<string[] | undefined> {
  const { quick_cmd, test_cmd, compare_cmd, executor } = run.settings;
  if (executor !== "local" || !(quick_cmd || test_cmd || compare_cmd)) return undefined;
  const { root } = run.repo;
  const files = (await changesBetween(root, base, site.commit))
    .filter(({ path, after }) => after && SCRIPT_LANGUAGES.includes(languageOf(path) ?? "c"))
    .map(({ path }) => toProjectPath(run.repo, path))
    .slice(0, MAX_FILES);
  if (files.length === 0) return undefined;
  const { uncovered = {} } = await runInTurn(run, turn, { kind: "coverage", files }, [{ ...site, watched: [] }]);
  const places: string[] = [];
  for (const [file, idle] of Object.entries(uncovered)) {
    if (idle === "all") {
      places.push(`${file} (never loaded)`);
      continue;
    }
    const changed = await changedLines(root, base, site.commit, toRepoPath(run.repo, file));
    const lines = idle.filter((line) => changed.some(({ start, end }) => start <= line && line <= end));
    places.push(...spans(lines).map((span) => `${file}:${span}`));
  }
  return Object.keys(uncovered).length > 0 ? places.slice(0, MAX_PLACES) : undefined;
}
