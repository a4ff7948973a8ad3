import { oneLine } from "../../base/clip.ts";
import { withLock } from "../../base/lock.ts";
import { formatFitness, formatMetric } from "../../base/numbers.ts";
import type { TargetSpec } from "../../config/target.ts";
import { adminDir } from "../../git/worktree.ts";
import { worktreeEnvironment } from "../../measure/python.ts";
import type { Entry } from "../../memory/layout.ts";
import { describeDifference } from "../../stats/describe.ts";
import type { Variant } from "../../store/variants.ts";
import { resolutionOf } from "../baseline/resolution.ts";
import { describeVsSeed, GAIN_SOURCES } from "../run/gains.ts";
import { type Run, seedOf, stateOf } from "../run/run.ts";
import { comparisonOf } from "../submit/compare.ts";
import { describeEditable } from "../submit/rules.ts";
import { ensureWorktree } from "../submit/submit.ts";
import { directoryOf, slotLockPath, worktreeNotes, worktreeOf } from "../workspace/pool.ts";

/** A user's or model's text as one list item, which cannot open a heading or a fence. */
export function bullet(label: string, text: string | undefined): string[] {
  return text?.trim() ? [`- ${label}: ${oneLine(text, 4000)}`] : [];
}

function noiseLevel(run: Run): string {
  const resolution = resolutionOf(run);
  if (!resolution) return "not measured, so a small difference may be chance.";
  const noisy = resolution.flatMap(({ percent, smallest_gain_percent: smallest }, index) =>
    percent > 0
      ? `${run.settings.objectives[index]?.name} varies by ${percent}%, and a gain of about ${smallest}% can be seen`
      : [],
  );
  if (noisy.length === 0) return "none. Repeats give the same values, so any gain counts.";
  return `${noisy.join("; ")}. Evo runs the parent again in turns with your variant and compares those runs, so there is no need to time it yourself.`;
}

export function caseGains(run: Run, variant: Variant): string {
  const cases = Object.entries(comparisonOf(run, variant)?.cases ?? {});
  return cases
    .map(
      ([name, differences]) =>
        `${name} ${differences.map((one) => describeDifference(one) || "the same").join(" and ")}`,
    )
    .join("; ");
}

export function goalEntries(run: Run, parent: Variant): Entry[] {
  const { goal, objectives } = run.settings;
  const seed = seedOf(run).fitness;
  const pin = stateOf(run).baseline?.pins.benchmark;
  const unitOf = (name: string, lead: string): string => {
    const unit = pin?.units?.[name] ?? pin?.metrics.find((metric) => metric.name === name)?.unit;
    return unit && unit !== name ? `${lead}${unit}` : "";
  };
  const aims = objectives.map(({ name, direction }) => `${direction}imise ${name}${unitOf(name, " in ")}`).join(", ");
  const tradeOff = objectives.length > 1 ? " A variant counts if no other is at least as good in all of them." : "";
  const metrics = Object.entries(parent.metrics ?? {})
    .filter(([metric]) => !objectives.some(({ name }) => name === metric))
    .map(([name, value]) => `${name} ${formatMetric(name, value)}${unitOf(name, " ")}`);
  const values = describeVsSeed(run, parent);
  // Noisy values from different times do not divide into the gain, so the seed's would only seem to contradict it.
  const original = parent.comparison?.pairs
    ? "That gain is over the original code, and is"
    : `The original code has ${formatFitness(seed ?? [], objectives)}, and the gain over it is`;
  const against = parent.operation === "seed" ? "" : `. ${original} ${GAIN_SOURCES.search}`;
  return [
    "You are writing one variant of a program. A benchmark will measure it, and better variants are built on.\n",
    ...bullet("Aim", goal),
    ...bullet("Objectives", `${aims}.${tradeOff}`),
    ...bullet("To beat", `your parent \`${parent.branch}\`, with ${values}${against}.`),
    ...bullet("The parent's last change", parent.summary ?? undefined),
    ...bullet("What that change did, in its worst and best cases", caseGains(run, parent)),
    ...bullet("Its other metrics, in one run", metrics.join(", ")),
    ...bullet("Noise", noiseLevel(run)),
  ];
}

export function ruleEntries(run: Run, item: Variant): Entry[] {
  const { constraints, protected_patterns } = run.settings;
  return [
    `- Work in \`${directoryOf(worktreeOf(run, item))}\`, which holds the code you start from. Paths are relative to it. There is no need to commit.`,
    ...worktreeNotes(run, item).map((note) => `- ${note}`),
    ...bullet("Scope", describeEditable(run, item)),
    ...bullet("Also protected", protected_patterns.join(", ")),
    ...bullet("A variant fails unless", constraints.join(" and ")),
    "- Stay correct for every valid input. Do not special-case the benchmark's inputs or touch how it measures.",
    "- Sum up your idea in one line. Later authors will read it beside the result.",
  ];
}

async function pythonVariables(run: Run, item: Variant): Promise<string[]> {
  const worktree = worktreeOf(run, item);
  // The variables name a file in git's folder for the worktree, so that has to exist.
  if (!adminDir(worktree)) await withLock(slotLockPath(run, item), () => ensureWorktree(run, item));
  return Object.entries(worktreeEnvironment(worktree)).map(
    ([name, value]) => `export ${name}='${value.replaceAll("'", "'\\''")}'`,
  );
}

/** The holdout is left out on purpose: authors must not know of it. */
export async function commandEntries(run: Run, item: Variant, targets: readonly TargetSpec[]): Promise<Entry[]> {
  const { setup_cmd, build_cmd, quick_cmd, test_cmd, cascade, benchmark_cmd, timeout_seconds, suite } = run.settings;
  const stages = [
    ["setup, once", setup_cmd],
    ["build", build_cmd],
    ["quick check", quick_cmd],
    ["tests", test_cmd],
    ["comparison: it must print what it does for the original code, for any EVO_SEED", run.settings.compare_cmd],
    ...cascade.map(({ cmd, threshold, constraints = [] }) => [
      oneLine(["screening", ...(threshold === undefined ? [] : [`threshold ${threshold}`]), ...constraints].join(", ")),
      cmd,
    ]),
    [
      suite
        ? oneLine(`benchmark, for each of ${suite.instances.length} instances like ${suite.instances[0]}`)
        : "benchmark",
      benchmark_cmd,
    ],
  ].flatMap(([stage, command]) => (command ? [`# ${stage}`, command] : []));
  const usesPython =
    targets.some(({ file }) => /\.pyx?$/.test(file)) || /\b(python|pytest)|\.py\b/.test(stages.join(" "));
  const variables = usesPython ? await pythonVariables(run, item) : [];
  const why = variables.length > 0 ? ["# makes Python import this folder's code, not an installed copy"] : [];
  return [
    {
      lead: `These run in the variant's folder, and each must succeed within ${timeout_seconds} s.`,
      verbatim: [...why, ...variables, ...stages].join("\n"),
      language: "sh",
    },
  ];
}
