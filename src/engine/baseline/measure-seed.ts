import { EvoError } from "../../base/errors.ts";
import { withLock } from "../../base/lock.ts";
import type { TargetSpec } from "../../config/target.ts";
import { listFiles } from "../../git/objects.ts";
import { removeWorktrees, switchWorktree, type Worktree } from "../../git/worktree.ts";
import { type Failure, failure } from "../../measure/bench.ts";
import type { Task } from "../../measure/job.ts";
import { ALL_CHECKS, BUILD_CHECKS } from "../../measure/runner.ts";
import type { Sample } from "../../measure/sample.ts";
import { spreadsOf } from "../../stats/noise.ts";
import { noiseOfRepeats } from "../../stats/paired.ts";
import { mean } from "../../stats/summary.ts";
import type { Baseline } from "../../store/runs.ts";
import type { Variant } from "../../store/variants.ts";
import { isCharged } from "../../store/variants.ts";
import { seedOnCases } from "../cases/baseline.ts";
import { noteSeedTests } from "../evaluate/passed-checks.ts";
import { runTask, siteResult } from "../evaluate/run-job.ts";
import {
  addWarning,
  change,
  lockPath,
  type Run,
  seedOf,
  stateOf,
  targetSpecs,
  updateRun,
  withRunLock,
} from "../run/run.ts";
import { storePairNoise } from "../submit/compare.ts";
import { followProfile, profiledFiles } from "../targets/derive.ts";
import { profileBuilt } from "../targets/profiles.ts";
import { freezeTarget } from "../targets/targets.ts";
import { logFolder } from "../workspace/logs.ts";
import { worktreeNamed } from "../workspace/pool.ts";
import { expectedBehaviour, storeBehaviour } from "./behaviour.ts";
import { findUntracked, withInputs } from "./inputs/inputs.ts";
import { blameUntracked } from "./missing-files.ts";
import { benchmarkNotices, UNNOTICED_CAUSES, warmUp } from "./probe.ts";
import { recordBaseline } from "./record-baseline.ts";

type Calibration = { ok: true; baseline: Baseline; samples: Sample[] } | Failure;

async function withSeedWorktree<T>(run: Run, use: (worktree: Worktree) => Promise<T>): Promise<T> {
  const worktree = worktreeNamed(run, "evo-seed");
  try {
    await switchWorktree(worktree, stateOf(run).seedCommit);
    return await use(worktree);
  } finally {
    removeWorktrees(run.repo, worktree.root);
  }
}

async function measureSeed(run: Run, worktree: Worktree, signal: AbortSignal): Promise<Calibration> {
  const seed = seedOf(run);
  const watched = [...(await listFiles(run.repo.root, seed.commit)).keys()];
  const repeat = { kind: "baseline", samples: run.settings.baseline_repeats } as const;
  const site = { worktree, commit: seed.commit, watched, logDir: logFolder(run, seed) };
  const job = await runTask(run, { kind: "measure", checks: ALL_CHECKS, cascade: "seed", repeat }, [site], signal);
  const { samples, failure: failed, changed } = siteResult(job);
  if (failed) return blameUntracked(worktree, failed);
  const seconds = mean(samples.map((sample) => sample.seconds));
  change(run, "seed_measured", {}, () => {
    noteSeedTests(run, job.idleTestSeconds, seconds);
    storeBehaviour(run, job.behaviour);
    storePairNoise(run, noiseOfRepeats(samples.map(({ values }) => values)));
    for (const warning of samples[0]?.warnings ?? []) addWarning(run, warning);
  });
  const noise = spreadsOf(samples.map(({ values }) => values));
  const machine = samples[0]?.machine ?? null;
  return {
    ok: true,
    samples,
    baseline: {
      pins: job.pins,
      noise,
      samples: samples.length,
      seconds,
      machine,
      origins: samples[0]?.origins ?? [],
      rewritten: changed,
      noticed: {},
    },
  };
}

function unprobedFiles(run: Run, targets: readonly TargetSpec[], { noticed }: Baseline): string[] {
  const files = run.settings.check_targets ? targets.map(({ file }) => file) : [];
  const unknown = [...new Set(files)].filter((file) => !Object.hasOwn(noticed, file));
  const profiled = unknown.length > 0 ? profiledFiles(run) : [];
  return unknown.filter((file) => !profiled.includes(file));
}

async function probeTargets(run: Run, baseline: Baseline, warm: Worktree, signal: AbortSignal): Promise<Baseline> {
  const noticed = { ...baseline.noticed };
  for (const [index, file] of unprobedFiles(run, targetSpecs(run), baseline).entries()) {
    // Restoring the file broken before would set off a rebuild, which hides a dependency missing for this one.
    if (index > 0) await warmUp(run, warm, signal);
    noticed[file] = (await benchmarkNotices(run, file, baseline, warm, signal)) ?? true;
  }
  return { ...baseline, noticed };
}

function calibrate(run: Run, signal: AbortSignal): Promise<Calibration> {
  return withSeedWorktree(run, async (worktree) => {
    const measured = await measureSeed(run, worktree, signal);
    if (!measured.ok) return measured;
    const site = { worktree, commit: stateOf(run).seedCommit, watched: [] };
    await profileBuilt(run, seedOf(run), site, measured.baseline.seconds, signal);
    if (!isCharged(seedOf(run))) await followProfile(run);
    return { ...measured, baseline: await probeTargets(run, measured.baseline, worktree, signal) };
  });
}

function unnoticedReason(file: string): string {
  return `The benchmark does not notice when ${file} is broken, so it does not run that code. ${UNNOTICED_CAUSES}`;
}

function frozenWarning({ id, file }: TargetSpec): string {
  return `Target ${id} is frozen. ${unnoticedReason(file)}`;
}

/** The unnoticed targets that the user has not been told of. One that they then thawed stays thawed. */
function newlyUnnoticed(run: Run, { noticed }: Baseline): TargetSpec[] {
  const { warnings } = stateOf(run);
  return targetSpecs(run).filter(
    (target) => noticed[target.file] === false && !warnings.includes(frozenWarning(target)),
  );
}

/** Measures the baseline: its value, its noise, how its output reads, and whether it runs each target at all. */
export async function evaluateSeed(run: Run, signal: AbortSignal): Promise<Variant> {
  if (run.settings.per_case) return withSeedWorktree(run, (worktree) => seedOnCases(run, worktree, signal));
  const calibration = await withInputs(run, signal, () => calibrate(run, signal));
  const failed = (why: Failure): Variant => recordBaseline(run, { source: "measured", samples: [], failure: why });
  if (!calibration.ok) return failed(calibration);
  const { baseline, samples } = calibration;
  const unnoticed = newlyUnnoticed(run, baseline);
  if (unnoticed.length > 0 && unnoticed.length === targetSpecs(run).length) {
    return failed(failure("probe", unnoticedReason([...new Set(unnoticed.map(({ file }) => file))].join(" or "))));
  }
  return withRunLock(run, () =>
    change(run, "baseline_measured", {}, () => {
      freezeUnnoticed(run, unnoticed);
      return recordBaseline(run, { source: "measured", samples }, baseline);
    }),
  );
}

function freezeUnnoticed(run: Run, targets: readonly TargetSpec[]): void {
  for (const target of targets) {
    freezeTarget(run, target.id, unnoticedReason(target.file));
    addWarning(run, frozenWarning(target));
  }
}

function lacksBehaviour(run: Run): boolean {
  return Boolean(run.settings.compare_cmd) && expectedBehaviour(run) === undefined;
}

/** For a compare command that came after the baseline. */
async function recordBehaviour(run: Run, worktree: Worktree, signal: AbortSignal): Promise<void> {
  const task: Task = {
    kind: "measure",
    checks: BUILD_CHECKS,
    cascade: "seed",
    repeat: { kind: "fixed", samples: 0 },
  };
  const job = await runTask(run, task, [{ worktree, commit: stateOf(run).seedCommit, watched: [] }], signal);
  const failed = siteResult(job).failure;
  if (failed)
    throw new EvoError(`The seed fails. ${failed.reason}\n${failed.feedback}`, "\nMend compare_cmd with evo_revise.");
  change(run, "behaviour_recorded", {}, () => storeBehaviour(run, job.behaviour));
}

async function completed(run: Run, known: Baseline | null, signal: AbortSignal): Promise<Baseline> {
  if (known) {
    return withSeedWorktree(run, async (worktree) => {
      if (lacksBehaviour(run)) await recordBehaviour(run, worktree, signal);
      await warmUp(run, worktree, signal);
      return probeTargets(run, known, worktree, signal);
    });
  }
  const calibration = (await findUntracked(run, signal)) ?? (await calibrate(run, signal));
  if (calibration.ok) return calibration.baseline;
  addWarning(run, `The baseline was reported, and the engine could not repeat it. ${calibration.reason}`);
  return { pins: {}, noise: [], samples: 0, seconds: 0, machine: null, rewritten: [], noticed: {} };
}

/** Before the engine measures a variant: catches up on a baseline that a host reported, or a target registered later. */
export async function completeCalibration(run: Run, signal: AbortSignal): Promise<void> {
  const isComplete = (baseline: Baseline | null): boolean =>
    baseline !== null &&
    (baseline.samples === 0 ||
      (!lacksBehaviour(run) &&
        unprobedFiles(run, targetSpecs(run), baseline).length + newlyUnnoticed(run, baseline).length === 0));
  if (isComplete(stateOf(run).baseline)) return;
  const catchUp = async (): Promise<void> => {
    const known = stateOf(run).baseline;
    if (isComplete(known)) return;
    const baseline = await completed(run, known, signal);
    await withRunLock(run, () =>
      change(run, "calibrated", {}, () => {
        updateRun(run, { baseline });
        freezeUnnoticed(run, newlyUnnoticed(run, baseline));
      }),
    );
  };
  await withLock(lockPath(run, "calibrate"), catchUp, signal);
}
