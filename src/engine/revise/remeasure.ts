import { isDeepStrictEqual } from "node:util";
import { EvoError } from "../../base/errors.ts";
import { commandSeed } from "../../base/random.ts";
import { switchWorktree } from "../../git/worktree.ts";
import type { Failure } from "../../measure/bench.ts";
import type { Job, JobResult, Site, Task } from "../../measure/job.ts";
import { ALL_CHECKS } from "../../measure/runner.ts";
import { constraintsOf, type Sample } from "../../measure/sample.ts";
import { allowanceFor } from "../../stats/allowance.ts";
import { isDeterministic, spreadsOf } from "../../stats/noise.ts";
import { estimateGains, noiseOfRepeats, type PairNoise, standingAfter } from "../../stats/paired.ts";
import { columnMeans } from "../../stats/summary.ts";
import type { Changes } from "../../store/revisions.ts";
import type { Baseline } from "../../store/runs.ts";
import type { Variant } from "../../store/variants.ts";
import { expectedBehaviour, storeBehaviour } from "../baseline/behaviour.ts";
import { withParentWorktree } from "../evaluate/parent.ts";
import { runTask, siteResult } from "../evaluate/run-job.ts";
import { change, type Run, seedOf, stateOf } from "../run/run.ts";
import { pairNoiseOf } from "../submit/compare.ts";
import { changesChecks } from "./changes.ts";
import { brokenConstraint, merged, type Value, valuesOf } from "./values.ts";

/** Each variant is measured again only once, so it gets the pairs of one that took this long to write. */
const WORTH_SECONDS = 120;

/** What the seed gives on the new terms. */
export interface Footing {
  seed: Variant;
  values: Value[];
  baseline: Baseline | null;
  noise: PairNoise[];
  /** The objectives that repeat exactly, and that the seed's stored metrics had right. */
  exact: Set<string>;
  /** Names whose earlier values cannot be used, since they are now read from elsewhere in the output. */
  stale: Set<string>;
}

type Measuring = Omit<Task & { kind: "measure" }, "kind" | "checks">;

function runOn(
  draft: Run,
  commit: string,
  task: Measuring,
  extras: Pick<Job, "pins" | "parent" | "randomSeed">,
  signal: AbortSignal,
): Promise<JobResult> {
  return withParentWorktree(draft, 0, signal, async (worktree) => {
    await switchWorktree(worktree, commit);
    const site: Site = { worktree, commit, watched: [] };
    return runTask(draft, { kind: "measure", checks: ALL_CHECKS, ...task }, [site], signal, extras);
  });
}

function refusal(why: string): EvoError {
  return new EvoError(
    `The seed fails on the new terms, so nothing was changed. ${why}`,
    "\nThe original code must meet them, and commands see only the files that the run started with.",
  );
}

/** The baseline with what it knows of each objective in the new order. Every new objective must be an old one. */
function reordered(run: Run, draft: Run): Baseline | null {
  const { baseline } = stateOf(run);
  const places = draft.settings.objectives.map(({ name }) =>
    run.settings.objectives.findIndex((old) => old.name === name),
  );
  const inOrder = <T>(list: readonly T[] = []): T[] => places.flatMap((place) => list.slice(place, place + 1));
  return baseline && { ...baseline, noise: inOrder(baseline.noise), origins: inOrder(baseline.origins) };
}

function withNewObjectives(run: Run, draft: Run, footing: Footing, samples: Sample[], first: Sample): Footing {
  const { baseline } = stateOf(run);
  const spreads = spreadsOf(samples.map(({ values }) => values));
  const pinned = (pin = baseline?.pins.benchmark, name = ""): unknown => pin?.metrics.find((one) => one.name === name);
  const readAsBefore = (name: string): boolean =>
    !pinned(undefined, name) ||
    isDeepStrictEqual(pinned(undefined, name), JSON.parse(JSON.stringify(pinned(first.pin, name))));
  const names = draft.settings.objectives.map(({ name }) => name);
  const stale = new Set(names.filter((name) => !readAsBefore(name)));
  const fresh = names.map((name, index) => ({
    name,
    measured: spreads[index]?.mean ?? 0,
    standing: spreads[index]?.mean ?? 0,
  }));
  const isExact = (name: string, index: number): boolean =>
    samples.every(({ values }) => values[index] === seedOf(run).metrics?.[name]);
  return {
    ...footing,
    // The other variants' standings are on the scale of the seed's old values, so those stay.
    values: merged(
      fresh,
      footing.values.filter(({ name }) => !stale.has(name)),
    ),
    baseline: {
      rewritten: [],
      noticed: {},
      ...footing.baseline,
      pins: { ...footing.baseline?.pins, benchmark: first.pin },
      noise: spreads,
      samples: samples.length,
      seconds: first.seconds,
      machine: first.machine,
      alike: [],
      origins: first.origins,
    },
    noise: noiseOfRepeats(samples.map(({ values }) => values)),
    exact: new Set(names.filter(isExact)),
    stale,
  };
}

/** Holds the seed to the new terms. It is run only for what its stored results cannot tell. */
export async function footingFor(run: Run, draft: Run, changes: Changes, signal: AbortSignal): Promise<Footing> {
  const seed = seedOf(run);
  const { objectives, constraints, baseline_repeats } = draft.settings;
  const values = valuesOf(run, seed);
  const broken = brokenConstraint(draft, seed, values);
  if (broken && broken !== "unknown") throw refusal(broken);
  const hasNewObjective = objectives.some(({ name }) => !run.settings.objectives.some((old) => old.name === name));
  const baseline = hasNewObjective ? stateOf(run).baseline : reordered(run, draft);
  const footing: Footing = { seed, values, baseline, noise: [], exact: new Set(), stale: new Set() };
  // A private metric has to be pinned as such, or a variant could print a public one of its name.
  const mustPin = constraintsOf(constraints).some(
    ({ metric }) => seed.privateMetrics?.[metric] !== undefined && "constraints" in changes,
  );
  const needsSample = broken === "unknown" || mustPin || "pass_string" in changes;
  if (!hasNewObjective && !needsSample && !changesChecks(changes)) return footing;

  const repeat = hasNewObjective
    ? ({ kind: "baseline", samples: baseline_repeats } as const)
    : ({ kind: "fixed", samples: Number(needsSample) } as const);
  // Only the benchmark's pin is kept: the other commands may be new ones.
  const kept = hasNewObjective ? undefined : baseline?.pins.benchmark;
  const job = await runOn(
    draft,
    seed.commit,
    { cascade: "seed", repeat },
    { pins: kept ? { benchmark: kept } : {} },
    signal,
  );
  const { samples, failure } = siteResult(job);
  if (failure) throw refusal(`${failure.reason}\n${failure.feedback}`);
  change(run, "seed_checked", {}, () => storeBehaviour(draft, job.behaviour));
  const [first] = samples;
  const pins = { ...job.pins, ...(first && { benchmark: first.pin }) };
  const checked = {
    ...footing,
    seed: first ? { ...seed, metrics: first.metrics, privateMetrics: first.privateMetrics } : seed,
    baseline: baseline && { ...baseline, pins },
  };
  return first && hasNewObjective ? withNewObjectives(run, draft, checked, samples, first) : checked;
}

/** Runs the new checks on a variant, without the benchmark unless that is one of them. */
export async function recheck(
  draft: Run,
  { commit }: Variant,
  { baseline }: Footing,
  changes: Changes,
  signal: AbortSignal,
): Promise<Failure | undefined> {
  const repeat = { kind: "fixed", samples: Number("pass_string" in changes) } as const;
  const task = {
    cascade: "cascade" in changes ? "variant" : "skip",
    repeat,
    expected: expectedBehaviour(draft),
  } as const;
  return siteResult(await runOn(draft, commit, task, { pins: baseline?.pins ?? {} }, signal)).failure;
}

export type Remeasured = Failure | ({ ok: true; values: Value[] } & Pick<Variant, "metrics" | "privateMetrics">);

/** Measures a variant anew, in pairs with the seed if the benchmark is noisy. */
export async function remeasure(
  draft: Run,
  variant: Variant,
  footing: Footing,
  signal: AbortSignal,
): Promise<Remeasured> {
  const { objectives } = draft.settings;
  const { seed, baseline } = footing;
  const noise = footing.noise.length > 0 ? footing.noise : pairNoiseOf(draft);
  const exact = isDeterministic(baseline?.noise ?? []);
  const race = {
    ...(exact ? { allowance: 0, patience: 0 } : allowanceFor(baseline?.seconds ?? 0, WORTH_SECONDS)),
    noise,
  };
  const task = {
    cascade: "variant",
    repeat: { kind: "fixed", samples: 1 },
    expected: expectedBehaviour(draft),
  } as const;
  const job = await withParentWorktree(draft, 0, signal, (worktree) => {
    const site = { worktree, commit: seed.commit, watched: [] };
    const parent = { site, checks: ALL_CHECKS, race, alike: [baseline?.machine ?? ""] };
    const randomSeed = commandSeed(draft.settings.seed, variant.branch, "revision");
    return runOn(draft, variant.commit, task, { pins: baseline?.pins ?? {}, parent, randomSeed }, signal);
  });
  const { samples, failure } = siteResult(job);
  if (failure) return failure;
  const pairs = (job.parent?.samples ?? []).flatMap(({ values: before }, index) => {
    const after = samples[index]?.values;
    return after ? [{ before, after }] : [];
  });
  const measured = columnMeans(samples.map(({ values }) => values));
  const start = objectives.map(({ name }) => footing.values.find((value) => value.name === name)?.standing ?? 0);
  const standing = pairs.length > 0 ? standingAfter(start, estimateGains(pairs, objectives, noise)) : measured;
  return {
    ok: true,
    values: objectives.map(({ name }, index) => ({
      name,
      measured: measured[index] ?? 0,
      standing: standing[index] ?? 0,
    })),
    metrics: samples[0]?.metrics ?? null,
    privateMetrics: samples[0]?.privateMetrics ?? null,
  };
}
