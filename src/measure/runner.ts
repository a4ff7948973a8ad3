import { projectDir } from "../git/repository.ts";
import { recordSetup, setupProducts } from "../git/worktree.ts";
import { wantsAnotherSample } from "../stats/repeats.ts";
import { type Pair, seedGoesFirst, wantsAnotherPair, wantsSharperInterval } from "../stats/sequential.ts";
import { type Bench, type CheckStage, exitFailure, failure, runChecks } from "./bench.ts";
import { runCascade } from "./cascade.ts";
import { execute } from "./execution.ts";
import type { Job, JobResult, Site, SiteResult, Task } from "./job.ts";
import { worktreeEnvironment } from "./python.ts";
import { takeSample } from "./suite.ts";
import { watchFiles } from "./watch.ts";

/** Pairs beyond those that the verdict needs are begun only this early in a comparison. */
const SHARPENING_MS = 30_000;

export const ALL_CHECKS: CheckStage[] = ["setup", "build", "quick", "test"];

interface Side {
  site: Site;
  bench: Bench;
  result: SiteResult;
  changes?: () => string[];
}

/** The steps below return whether the side is still free of failure. */
async function prepare(side: Side, checks: readonly CheckStage[]): Promise<boolean> {
  const { site, bench, result } = side;
  if (checks.includes("setup") && bench.settings.setup_cmd && !setupProducts(site.worktree)) {
    result.failure = await runChecks(bench, ["setup"]);
    if (result.failure) return false;
    await recordSetup(site.worktree);
  }
  side.changes = watchFiles(site.worktree.root, site.watched);
  result.failure = await runChecks(
    bench,
    checks.filter((stage) => stage !== "setup"),
  );
  return !result.failure;
}

async function sample({ bench, result }: Side, outcome: JobResult): Promise<boolean> {
  outcome.benchmarkRuns++;
  const taken = await takeSample(bench, outcome.pins.benchmark);
  if (taken.ok) {
    result.samples.push(taken);
    outcome.pins.benchmark ??= taken.pin;
  } else {
    result.failure = taken;
  }
  return taken.ok;
}

/** Its output is neither logged nor quoted, so that nothing about the held-out data can reach an author. */
async function checkHoldout({ bench, result }: Side, outcome: JobResult): Promise<boolean> {
  const { holdout_cmd: command, objectives } = bench.settings;
  if (!command) return true;
  const request = {
    stage: "holdout",
    command,
    objectives: objectives.map(({ name }) => name),
    required: [],
    pin: outcome.pins.holdout,
  };
  const execution = await execute({ ...bench, logDir: undefined }, request);
  result.failure = exitFailure(bench, "holdout", { ...execution.result, stdout: "", stderr: "" });
  if (execution.reading.ok) {
    result.holdout = execution.reading.values;
    outcome.pins.holdout ??= execution.reading.pin;
  } else if (execution.reading.declared) {
    result.failure ??= failure("holdout", "The holdout reported a failure.");
  }
  return !result.failure;
}

async function measure(task: Task & { kind: "measure" }, side: Side, outcome: JobResult): Promise<void> {
  if (!(await prepare(side, task.checks))) return;
  const { bench, result } = side;
  if (task.cascade !== "skip") result.failure = await runCascade(bench, outcome.pins, task.cascade === "seed");
  const wanted = (): boolean =>
    wantsAnotherSample(
      task.repeat,
      result.samples.map(({ values }) => values),
      bench.settings.objectives,
    );
  while (!result.failure && wanted()) await sample(side, outcome);
}

export function pairsOf(seed: SiteResult, winner: SiteResult): Pair[] {
  return winner.samples.map(({ values }, index) => ({ seed: seed.samples[index]?.values ?? [], winner: values }));
}

async function compare(task: Task & { kind: "compare" }, seed: Side, winner: Side, outcome: JobResult): Promise<void> {
  for (const side of [seed, winner]) {
    if (!(await prepare(side, ALL_CHECKS)) || (task.holdout && !(await checkHoldout(side, outcome)))) return;
  }
  const started = performance.now();
  const wanted = (pairs: readonly Pair[]): boolean =>
    wantsAnotherPair(task.test, pairs) ||
    wantsSharperInterval(task.test, pairs, performance.now() - started > SHARPENING_MS);
  while (wanted(pairsOf(seed.result, winner.result))) {
    const order = seedGoesFirst(seed.bench.settings.seed, seed.result.samples.length) ? [seed, winner] : [winner, seed];
    for (const side of order) if (!(await sample(side, outcome))) return;
  }
}

/** Runs a job here and now. Every executor ends in this, on whichever machine it chose. */
export async function runJob(job: Job, env: Record<string, string>, signal: AbortSignal): Promise<JobResult> {
  const sides = job.sites.map((site): Side => {
    const { worktree } = site;
    const directory = projectDir(worktree.repo, worktree.root);
    const bench = {
      settings: job.settings,
      directory,
      worktree,
      env: { ...env, ...worktreeEnvironment(worktree) },
      logDir: site.logDir,
      signal,
    };
    return { site, bench, result: { samples: [], changed: [] } };
  });
  const outcome: JobResult = { sites: sides.map(({ result }) => result), pins: { ...job.pins }, benchmarkRuns: 0 };
  const [first, second] = sides;
  if (first && job.task.kind === "measure") await measure(job.task, first, outcome);
  else if (first && second && job.task.kind === "compare") await compare(job.task, first, second, outcome);
  else throw new Error(`A ${job.task.kind} job cannot have ${sides.length} sites.`);
  for (const { result, changes } of sides) result.changed = changes?.() ?? [];
  return outcome;
}
