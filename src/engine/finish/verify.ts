import { toCosts } from "../../base/objectives.ts";
import { commandSeed } from "../../base/random.ts";
import { changesRandomSeed } from "../../code/random-seeds.ts";
import { diffText } from "../../git/diff.ts";
import { changesBetween } from "../../git/objects.ts";
import { removeWorktrees, switchWorktree } from "../../git/worktree.ts";
import { type Failure, failure } from "../../measure/bench.ts";
import { isBuiltIn } from "../../measure/built-ins.ts";
import type { Site, SiteResult, Task } from "../../measure/job.ts";
import { pairsOf } from "../../measure/pairs.ts";
import { doubtsAbout, type Observed } from "../../measure/plausibility.ts";
import { deviationAt, type Spread, spreadsOf } from "../../stats/noise.ts";
import type { Difference, Pair } from "../../stats/paired.ts";
import { differencesOf, VERIFY_PAIRS } from "../../stats/sequential.ts";
import { columnMeans, mean } from "../../stats/summary.ts";
import type { HoldoutOutcome, MovedMetric } from "../../store/findings.ts";
import type { Variant } from "../../store/variants.ts";
import { failureOf, runTask, siteResult, watchedFiles } from "../evaluate/run-job.ts";
import { change, type Run, seedOf, stateOf } from "../run/run.ts";
import type { CaseDifferences } from "../submit/compare.ts";
import { storeSamples } from "../submit/record.ts";
import { logFolder } from "../workspace/logs.ts";
import { worktreeNamed } from "../workspace/pool.ts";
import { caseDifferences, caseFlags, metricFlags, movedMetrics } from "./side-effects.ts";

/** The holdout runs once on each side, so only a loss this many deviations wide is held against the winner. */
const HOLDOUT_DEVIATIONS = 4;
/** What starting a process can vary by on a busy machine, in seconds; as MB it is negligible. */
const START_JITTER = 0.5;

export interface Verified {
  kind: "compared";
  differences: Difference[];
  /** Those of earlier rounds included. */
  pairs: Pair[];
  holdout: HoldoutOutcome | undefined;
  movedMetrics: MovedMetric[];
  /** The winner's checkout, still built. */
  site: Site;
  cases: CaseDifferences;
  seedFitness: number[];
  winnerFitness: number[];
  flags: string[];
}

export type Verification =
  Verified | { kind: "failed"; side: "seed" | "winner"; failure: Failure; holdout?: HoldoutOutcome | undefined };

/** A commit to compare. One with an id is a variant, whose samples are stored. */
export type Subject = Pick<Variant, "branch" | "commit" | "fitness"> & { id?: number };

export interface Terms {
  alpha: number;
  maxPairs?: number;
  /** What stands in the seed's place. */
  reference?: Subject;
  holdout?: boolean;
  /** The pairs of earlier rounds, to be added to. */
  earlier?: Pair[];
}

/** The two paths have the same length, which can otherwise shift a program's memory layout and its speed. */
async function freshSite(run: Run, variant: Subject, index: number, watched: string[]): Promise<Site> {
  const worktree = worktreeNamed(run, `evo-verify-${index}`);
  removeWorktrees(run.repo, worktree.root);
  await switchWorktree(worktree, variant.commit);
  return { worktree, commit: variant.commit, watched, logDir: `${logFolder(run, variant)}/verify` };
}

function observed({ samples }: SiteResult): Observed & { fitness: number[] } {
  return {
    fitness: columnMeans(samples.map(({ values }) => values)),
    seconds: mean(samples.map(({ seconds }) => seconds)),
  };
}

/** For each objective, the winner's gain on the holdout and how much of that could be noise. */
function holdoutGains(
  run: Run,
  seed: readonly number[],
  winner: readonly number[],
  noise: readonly Spread[],
): { gain: number; slack: number; printed: boolean }[] {
  const [before, after] = [toCosts(seed, run.settings.objectives), toCosts(winner, run.settings.objectives)];
  return before.map((cost, index) => {
    const start = seed[index] ?? 0;
    const printed = !isBuiltIn(run.settings.objectives[index]?.name ?? "");
    // Every command has a time and a peak, also a holdout that only checks answers, so only a doubling counts there.
    const leeway = printed ? 0 : start + START_JITTER;
    const slack = leeway + HOLDOUT_DEVIATIONS * Math.SQRT2 * deviationAt(noise[index], start);
    return { gain: cost - (after[index] ?? cost), slack, printed };
  });
}

/** A winner that went first and failed is not to blame if the seed cannot run here either. */
async function seedFailure(run: Run, site: Site, signal: AbortSignal): Promise<Failure | undefined> {
  const task: Task = { kind: "measure", checks: [], cascade: "skip", repeat: { kind: "fixed", samples: 1 } };
  return siteResult(await runTask(run, task, [site], signal)).failure;
}

/** Why the holdout speaks against the winner, or only gives a reason for doubt. */
function judgeHoldout(
  run: Run,
  before: SiteResult,
  after: SiteResult,
  differences: readonly Difference[],
): { failure?: Failure; flag?: string } {
  if (!before.holdout) return {};
  const noise = spreadsOf(before.samples.map(({ values }) => values));
  const gains = after.holdout && holdoutGains(run, before.holdout, after.holdout, noise);
  const claimed = gains?.filter((_, index) => differences[index]?.finding === "better");
  if (!claimed || claimed.some(({ gain, slack }) => gain < -slack))
    return { failure: failure("holdout", "It does worse than the seed on the holdout.") };
  const hidden = claimed.length > 0 && claimed.every(({ gain, printed }) => printed && gain <= 0);
  return hidden ? { flag: "The gain did not show on the holdout." } : {};
}

function flakyFlags(side: string, { flaky = [] }: SiteResult): string[] {
  return flaky.map(
    (stage) => `The ${stage} stage is flaky: it failed once on the ${side}, and passed when it was repeated.`,
  );
}

async function randomSeedFlags(run: Run, seed: Subject, winner: Subject): Promise<string[]> {
  const extent = changesRandomSeed(await diffText(run.repo.root, seed.commit, winner.commit));
  const what =
    extent === "only"
      ? "only changes a random seed, so its gain is luck"
      : "also changes a random seed, so its gain may be luck";
  return extent ? [`The winner ${what}. Have the benchmark take its random seed from $EVO_SEED.`] : [];
}

/** Measures the seed and a variant in fresh checkouts, in turns, on new samples. */
export async function verify(run: Run, winner: Subject, terms: Terms, signal: AbortSignal): Promise<Verification> {
  const { objectives, verify_repeats, holdout_cmd } = run.settings;
  const { alpha, maxPairs = verify_repeats, holdout = true, earlier = [] } = terms;
  const seed: Subject = terms.reference ?? seedOf(run);
  const edited = (await changesBetween(run.repo.root, seed.commit, winner.commit)).map(({ path }) => path);
  const watched = await watchedFiles(run, edited);
  const seedSite = await freshSite(run, seed, 0, watched);
  const site = await freshSite(run, winner, 1, watched);
  const limits = maxPairs ? { maxPairs } : { maxPairs: VERIFY_PAIRS.quick, usualPairs: VERIFY_PAIRS.usual };
  const expected = { before: seed.fitness ?? [], after: winner.fitness ?? [] };
  const test = { objectives, ...limits, alpha, expected, earlier };
  const randomSeed = commandSeed(run.settings.seed, "verify", winner.branch, earlier.length);
  const job = await runTask(run, { kind: "compare", test, holdout }, [seedSite, site], signal, { randomSeed });
  const [before, after] = [siteResult(job, 0), siteResult(job, 1)];
  change(run, "verified", { branch: winner.branch }, () => {
    if (seed.id === undefined || winner.id === undefined) return;
    storeSamples(run, seed.id, "verify", before.samples);
    storeSamples(run, winner.id, "verify", after.samples);
  });
  const holdoutOutcome = (passed: boolean): HoldoutOutcome | undefined =>
    holdout && holdout_cmd ? { passed, seed_obj: before.holdout ?? null, best_obj: after.holdout ?? null } : undefined;
  const failedWith = (why: Failure): Verification => ({
    kind: "failed",
    side: "winner",
    failure: why,
    holdout: why.stage === "holdout" ? holdoutOutcome(false) : undefined,
  });

  const untried = after.failure && before.samples.length === 0 && job.benchmarkRuns > 0;
  const unmeasurable = before.failure ?? (untried ? await seedFailure(run, seedSite, signal) : undefined);
  if (unmeasurable) return { kind: "failed", side: "seed", failure: unmeasurable };
  // With a reported baseline, this is the first sight of the files that the seed's own commands write.
  // Otherwise the seed is known to leave its files alone, so a change in its checkout is the winner's doing too.
  const ownChanges = stateOf(run).baseline?.samples
    ? [...new Set([...after.changed, ...before.changed])]
    : after.changed.filter((path) => !before.changed.includes(path));
  const failed = failureOf(run, { ...after, changed: ownChanges });
  if (failed) return failedWith(failed);

  const pairs = pairsOf(before, after);
  const differences = differencesOf(test, pairs);
  const onHoldout = judgeHoldout(run, before, after, differences);
  if (onHoldout.failure) return failedWith(onHoldout.failure);
  const [start, end] = [observed(before), observed(after)];
  const moved = movedMetrics(before.samples, after.samples, objectives);
  const cases = caseDifferences(before.samples, after.samples, objectives);
  return {
    kind: "compared",
    differences,
    pairs: [...earlier, ...pairs],
    seedFitness: start.fitness,
    winnerFitness: end.fitness,
    holdout: holdoutOutcome(true),
    movedMetrics: moved,
    site,
    cases,
    flags: [
      ...doubtsAbout(end, start, objectives, job.pins.benchmark),
      ...(onHoldout.flag ? [onHoldout.flag] : []),
      ...metricFlags(moved),
      ...caseFlags(cases, objectives),
      ...(await randomSeedFlags(run, seed, winner)),
      ...flakyFlags("seed", before),
      ...flakyFlags("winner", after),
    ],
  };
}
