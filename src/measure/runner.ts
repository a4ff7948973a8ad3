import { wantsAnotherSample } from "../stats/repeats.ts";
import { behaviourFailure, behaviourWarnings, repeatableBehaviour, searchInputs } from "./behaviour.ts";
import type { Bench, Failure } from "./bench.ts";
import { runCascade } from "./cascade.ts";
import type { Job, JobResult, Place, Task } from "./job.ts";
import { raceOn, runRace } from "./pairs.ts";
import { uncoveredLines } from "./profile/coverage.ts";
import { LONGEST_PROFILE_MS, takeProfile } from "./profile/profile.ts";
import { runCases } from "./rollouts/protocol.ts";
import { BUILD_CHECKS, type JobContext, Side } from "./side.ts";
import { runVerification } from "./verification.ts";
import { watchForProducts } from "./written/products.ts";

export { ALL_CHECKS, BUILD_CHECKS } from "./side.ts";

const PROFILER_START_MS = 6000;

type Measuring = Task & { kind: "measure" };

/** The seed's job records what `compare_cmd` prints, and a variant's is held to that. */
async function checkBehaviour({ job, outcome }: JobContext, task: Measuring, side: Side): Promise<Failure | undefined> {
  if (!job.settings.compare_cmd) return undefined;
  const inputs = searchInputs(job.settings);
  if (task.expected !== undefined) return behaviourFailure(side.bench, task.expected, inputs);
  if (task.cascade !== "seed") return undefined;
  const printed = await repeatableBehaviour(side.bench, inputs);
  if (!printed.ok) return printed;
  outcome.behaviour = printed.text;
  outcome.warnings = await behaviourWarnings(side.bench, printed);
  return undefined;
}

/** Builds, tests and compares. The seed's job also finds out whether anything but the first of these builds. */
async function check(context: JobContext, task: Measuring, side: Side): Promise<Failure | undefined> {
  const builds = task.checks.filter((stage) => BUILD_CHECKS.includes(stage));
  const unbuilt = await side.checkAll(builds);
  if (unbuilt) return unbuilt;
  const { worktree } = side.bench;
  const hasProducts = task.cascade === "seed" && worktree ? watchForProducts(worktree) : undefined;
  const start = performance.now();
  const untested = await side.checkAll(task.checks.filter((stage) => !builds.includes(stage)));
  const seconds = (performance.now() - start) / 1000;
  const failed = untested ?? (await checkBehaviour(context, task, side));
  if (hasProducts && !hasProducts()) context.outcome.idleTestSeconds = seconds;
  return failed;
}

async function measure(context: JobContext, task: Measuring, side: Side): Promise<void> {
  const { job, place, outcome } = context;
  const { result } = side;
  result.failure = await check(context, task, side);
  if (!result.failure && task.cascade !== "skip" && job.settings.cascade.length > 0)
    result.failure = await runCascade(side.bench, outcome.pins, task.cascade === "seed");
  if (result.failure) return;
  if (task.cases) {
    if (task.cases.names.length > 0) outcome.benchmarkRuns++;
    result.cases = await runCases(side.bench, task.cases);
    return;
  }

  const race = job.parent && raceOn(place.machine, job.parent);
  if (job.parent && race?.allowance) {
    const parent = new Side(job.parent.site, context);
    parent.result.failure = await parent.reuseOrBuild(job.parent.checks);
    await runRace(context, race, parent, side);
    outcome.parent = await parent.close();
    return;
  }
  if (task.repeat.samples > 1) side.startSamples();
  const taken = (): number[][] => result.samples.map(({ values }) => values);
  while (!result.failure && wantsAnotherSample(task.repeat, taken())) result.failure = await side.sample();
}

/** A profile may take about as long as a sample, with some room for the profiler's own cost. */
async function profile(bench: Bench, seconds: number, repeats = 1): Promise<Pick<JobResult, "profile" | "warnings">> {
  const allowedMs = Math.min(LONGEST_PROFILE_MS, PROFILER_START_MS + 2000 * seconds * repeats);
  const once = bench.settings.benchmark_cmd;
  const benchmark_cmd = repeats > 1 ? Array(repeats).fill(`(\n${once}\n)`).join(" && ") : once;
  const repeated = { ...bench, settings: { ...bench.settings, benchmark_cmd } };
  const { profile: found, warning } = await takeProfile(repeated, allowedMs, seconds * repeats);
  return { profile: found, ...(warning && { warnings: [warning] }) };
}

/** Runs a job here and now. Every executor ends in this, on whichever machine it chose. */
export async function runJob(job: Job, place: Place, signal: AbortSignal): Promise<JobResult> {
  const outcome: JobResult = { sites: [], pins: { ...job.pins }, benchmarkRuns: 0 };
  const context = { job, place, signal, outcome };
  const sides = job.sites.map((site) => new Side(site, context));
  const [first, second] = sides;
  if (first && job.task.kind === "measure") await measure(context, job.task, first);
  else if (first && second && job.task.kind === "compare") await runVerification(context, job.task, first, second);
  else if (first && job.task.kind === "profile")
    Object.assign(outcome, await profile(first.bench, job.task.seconds, job.task.repeats));
  else if (first && job.task.kind === "coverage") outcome.uncovered = await uncoveredLines(first.bench, job.task.files);
  else throw new Error(`A ${job.task.kind} job cannot have ${sides.length} sites.`);
  outcome.sites = await Promise.all(sides.map((side) => side.close()));
  return outcome;
}
