import type { TargetSpec } from "../config/target.ts";
import { listFiles } from "../git/objects.ts";
import { removeWorktrees, switchWorktree, type Worktree } from "../git/worktree.ts";
import { type Failure, failure } from "../measure/bench.ts";
import type { Task } from "../measure/job.ts";
import { ALL_CHECKS } from "../measure/runner.ts";
import type { Sample } from "../measure/sample.ts";
import { spreadsOf } from "../stats/noise.ts";
import { mean } from "../stats/summary.ts";
import type { Candidate } from "../store/candidates.ts";
import { withLock } from "../store/lock.ts";
import type { Baseline } from "../store/runs.ts";
import { recordBaseline } from "./baseline.ts";
import { logFolder } from "./logs.ts";
import { runTask, siteResult } from "./measuring.ts";
import { worktreeNamed } from "./pool.ts";
import { benchmarkNotices, UNNOTICED_CAUSES } from "./probe.ts";
import { addWarning, change, lockPath, type Run, seedOf, stateOf, targetSpecs, updateRun, withRunLock } from "./run.ts";
import { freezeTarget } from "./targets.ts";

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
  if (failed) return failed;
  const noise = spreadsOf(samples.map(({ values }) => values));
  const seconds = mean(samples.map((sample) => sample.seconds));
  return {
    ok: true,
    samples,
    baseline: { pins: job.pins, noise, samples: samples.length, seconds, rewritten: changed, noticed: {} },
  };
}

function unprobedFiles(run: Run, targets: readonly TargetSpec[], { noticed }: Baseline): string[] {
  const files = run.settings.check_targets ? targets.map(({ file }) => file) : [];
  return [...new Set(files)].filter((file) => !Object.hasOwn(noticed, file));
}

async function probeTargets(run: Run, baseline: Baseline, warm: Worktree, signal: AbortSignal): Promise<Baseline> {
  const noticed = { ...baseline.noticed };
  for (const file of unprobedFiles(run, targetSpecs(run), baseline)) {
    noticed[file] = (await benchmarkNotices(run, file, baseline, warm, signal)) ?? true;
  }
  return { ...baseline, noticed };
}

function calibrate(run: Run, signal: AbortSignal): Promise<Calibration> {
  return withSeedWorktree(run, async (worktree) => {
    const measured = await measureSeed(run, worktree, signal);
    return measured.ok
      ? { ...measured, baseline: await probeTargets(run, measured.baseline, worktree, signal) }
      : measured;
  });
}

function unnoticedReason(file: string): string {
  return `The benchmark does not notice when ${file} is broken, so it does not run that code. ${UNNOTICED_CAUSES}`;
}

/** The targets whose file turned out to go unnoticed between two states of the baseline. */
function newlyUnnoticed(run: Run, before: Baseline | null, after: Baseline): TargetSpec[] {
  return targetSpecs(run).filter(({ file }) => after.noticed[file] === false && before?.noticed[file] === undefined);
}

/** Measures the baseline: its value, its noise, how its output reads, and whether it runs each target at all. */
export async function evaluateSeed(run: Run, signal: AbortSignal): Promise<Candidate> {
  const calibration = await calibrate(run, signal);
  const failed = (why: Failure): Candidate => recordBaseline(run, { source: "measured", samples: [], failure: why });
  if (!calibration.ok) return failed(calibration);
  const { baseline, samples } = calibration;
  const unnoticed = newlyUnnoticed(run, null, baseline);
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
  for (const { id, file } of targets) {
    freezeTarget(run, id, unnoticedReason(file));
    addWarning(run, `Target ${id} is frozen. ${unnoticedReason(file)}`);
  }
}

async function completed(run: Run, known: Baseline | null, signal: AbortSignal): Promise<Baseline> {
  if (known) {
    return withSeedWorktree(run, async (worktree) => {
      const warmUp = {
        kind: "measure",
        checks: ["setup", "build"],
        cascade: "skip",
        repeat: { kind: "fixed", samples: 0 },
      } satisfies Task;
      await runTask(run, warmUp, [{ worktree, commit: stateOf(run).seedCommit, watched: [] }], signal);
      return probeTargets(run, known, worktree, signal);
    });
  }
  const calibration = await calibrate(run, signal);
  if (calibration.ok) return calibration.baseline;
  addWarning(run, `The baseline was reported, and the engine could not repeat it. ${calibration.reason}`);
  return { pins: {}, noise: [], samples: 0, seconds: 0, rewritten: [], noticed: {} };
}

/** Before the engine measures a variant: catches up on a baseline that a host reported, or a target registered later. */
export async function completeCalibration(run: Run, signal: AbortSignal): Promise<void> {
  const isComplete = (baseline: Baseline | null): boolean =>
    baseline !== null && (baseline.samples === 0 || unprobedFiles(run, targetSpecs(run), baseline).length === 0);
  if (isComplete(stateOf(run).baseline)) return;
  const catchUp = async (): Promise<void> => {
    const known = stateOf(run).baseline;
    if (isComplete(known)) return;
    const baseline = await completed(run, known, signal);
    await withRunLock(run, () =>
      change(run, "calibrated", {}, () => {
        updateRun(run, { baseline });
        freezeUnnoticed(run, newlyUnnoticed(run, known, baseline));
      }),
    );
  };
  await withLock(lockPath(run, "calibrate"), catchUp, signal);
}
