import { posix } from "node:path";
import { formatShare, type HotSpot } from "../../base/profile.ts";
import { resolveSettings } from "../../config/file.ts";
import type { SettingsInput } from "../../config/settings.ts";
import type { TargetSpec } from "../../config/target.ts";
import { newTargetId } from "../../config/target.ts";
import { commitSeed } from "../../engine/index.ts";
import { headCommit, openRepository, projectDir } from "../../git/repository.ts";
import type { Profiled } from "../../measure/profile/profile.ts";
import { checkSandbox } from "../../measure/sandbox/sandbox.ts";
import { readyToMeasure } from "../../measure/settings-check.ts";
import type { Finding } from "./finding.ts";
import { reachableFunctions } from "./graph.ts";
import { markedFiles } from "./marked.ts";
import { type Limits, profileBenchmark } from "./profile.ts";
import { openProject, type Project } from "./project.ts";

const MAX_SUGGESTIONS = 10;
const MAX_PROTECTED = 3;
const MAX_MARKER_NOTES = 3;
/** With this share of the profile in protected code, the user is told so. */
const CONVINCING_SHARE = 0.5;

interface Suggestion {
  source: Finding["source"] | "settings";
  evidence: string;
  target: TargetSpec;
}

export interface Suggestions {
  suggestions: Suggestion[];
  /** Code that seems to matter, but that is editable only if the user makes it a target. */
  protected: Suggestion[];
  notes: string[];
}

/** `taken` holds the ids so far in lower case, and gains this one. */
function toSuggestion({ file, function: name, source, evidence }: Finding, taken: Set<string>): Suggestion {
  const id = newTargetId(name ?? posix.parse(file).name, taken);
  return { target: { id, file, ...(name && { function: name }) }, source, evidence };
}

function distinct(findings: readonly Finding[]): Finding[] {
  const seen = new Set<string>();
  return findings.filter((finding) => seen.size < seen.add(JSON.stringify([finding.file, finding.function])).size);
}

type HotFinding = Finding & Pick<HotSpot, "share">;

function toFinding({ file, function: name, share, total, callers: [caller] }: HotSpot, ms: number): HotFinding {
  const evidence = [
    `${formatShare(share)} of ${(ms / 1000).toFixed(2)} s profiled${name ? "" : ", outside any named function"}`,
    formatShare(total) === formatShare(share) ? "" : `, ${formatShare(total)} with the functions it calls`,
    caller ? `; called from ${caller}` : "",
  ].join("");
  return { file, function: name, source: "profile", evidence, share };
}

function shareOf(spots: readonly HotFinding[]): number {
  return spots.reduce((sum, { share }) => sum + share, 0);
}

/** Files with evolve blocks, the hottest first. */
function withHeat(marked: readonly Finding[], hot: readonly HotFinding[]): Finding[] {
  return marked
    .map((finding) => ({ finding, share: shareOf(hot.filter(({ file }) => file === finding.file)) }))
    .sort((a, b) => b.share - a.share)
    .map(({ finding, share }) =>
      share > 0
        ? { ...finding, evidence: `${finding.evidence}; the file has ${formatShare(share)} of the profile` }
        : finding,
    );
}

async function rank(project: Project, limits: Limits | undefined): Promise<Suggestions> {
  const marked = await markedFiles(project);
  const { profile, note, warning }: Profiled = limits
    ? await profileBenchmark(project, limits)
    : { profile: undefined, note: "The benchmark was not run." };
  const hot = profile ? profile.spots.map((spot) => toFinding(spot, profile.ms)) : [];
  const notes = [...[note, warning].flatMap((text) => text ?? []), ...marked.notes.slice(0, MAX_MARKER_NOTES)];
  if (hot.length === 0) {
    const why = note || warning ? "" : " The benchmark spent too little time in the project's own code.";
    notes.push(`There is no profile, so the ranking rests on evolve blocks and imports.${why}`);
  }

  // In a file with evolve blocks nothing else may change, and the file is suggested already.
  const unmarked = ({ file }: Finding): boolean => !marked.findings.some((finding) => finding.file === file);
  const editable = (finding: Finding): boolean => unmarked(finding) && !project.protection(finding.file);
  const guardedHeat = hot.filter((spot) => unmarked(spot) && !editable(spot));
  // A guess could name code that never ran.
  const guesses = profile ? [] : await reachableFunctions(project);
  const open = [...withHeat(marked.findings, hot), ...[...hot, ...guesses].filter(editable)];
  const named = guesses.filter((guess) => unmarked(guess) && project.protection(guess.file) === "named");
  const mostlyGuarded = shareOf(guardedHeat) >= CONVINCING_SHARE;
  const guarded = distinct(mostlyGuarded ? guardedHeat : named).slice(0, MAX_PROTECTED);
  if (guarded.length > 0) {
    const files = [...new Set(guarded.map(({ file }) => file))].join(", ");
    const fact = mostlyGuarded
      ? `${formatShare(shareOf(guardedHeat))} of the profile is in the benchmark's own or other protected code (${files}).`
      : `Files that a command names are protected (${files}).`;
    notes.push(
      `${fact} It can be made a target even so: see \`protected\`. Variants may then edit that file, so keep the measuring out of their reach with evolve blocks or a separate file.`,
    );
  }
  const taken = new Set<string>();
  return {
    suggestions: distinct(open)
      .slice(0, MAX_SUGGESTIONS)
      .map((finding) => toSuggestion(finding, taken)),
    protected: guarded.map((finding) => toSuggestion(finding, taken)),
    notes,
  };
}

/**
 * Ranks what to evolve in the project at `path`. It needs no run, and leaves the repository as it was.
 * Without `limits`, it runs nothing.
 */
export async function suggestTargets(
  path: string,
  benchmark: string | undefined,
  limits: Limits | undefined,
  given: SettingsInput = {},
): Promise<Suggestions> {
  const repo = await openRepository(path);
  const head = await headCommit(repo);
  const directory = projectDir(repo);
  const settings = readyToMeasure(await resolveSettings(directory, { ...given, benchmark_cmd: benchmark }), directory);
  await checkSandbox(settings, directory);
  const found = await rank(await openProject(repo, await commitSeed(repo, head, settings), settings), limits);
  const configured = (settings.targets ?? []).map(
    (target): Suggestion => ({ target, source: "settings", evidence: "listed in evo.yaml" }),
  );
  const isNew = ({ target }: Suggestion): boolean =>
    !configured.some(
      (known) =>
        known.target.id === target.id ||
        (known.target.file === target.file && (known.target.function ?? target.function) === target.function),
    );
  return { ...found, suggestions: [...configured, ...found.suggestions.filter(isNew)] };
}
