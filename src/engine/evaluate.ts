import { belongsTo } from "../code/policy.ts";
import { EvoError } from "../errors.ts";
import { toProjectPath } from "../git/repository.ts";
import { worktreeStatus } from "../git/snapshot.ts";
import { cleanWorktree, switchWorktree } from "../git/worktree.ts";
import { type Failure, type Measurement, runBenchmark } from "../measure/stages.ts";
import { type Candidate, isCharged } from "../store/candidates.ts";
import { withLock } from "../store/lock.ts";
import { recordBaseline } from "./baseline.ts";
import { benchFor, prepare, withMachine } from "./bench.ts";
import type { Patience, STILL_RUNNING } from "./jobs.ts";
import { hasWorktree, slotLockPath, worktreeOf } from "./pool.ts";
import { countBenchmarkRun, type Result, recordIfDuplicate, recordResult } from "./record.ts";
import { activeStateOf, type Run, stateOf, targetSpecs } from "./run.ts";
import { type Submission, stillSubmittable, submit } from "./submit.ts";

/** A free machine is had within this time. */
const NO_QUEUE_MS = 10;

async function measure(run: Run, candidate: Candidate, signal: AbortSignal): Promise<Measurement | Failure> {
  const worktree = worktreeOf(run, candidate);
  const bench = benchFor(run, candidate, worktree, signal);
  const failure = await prepare(bench, worktree);
  if (failure) return failure;
  countBenchmarkRun(run, candidate);
  return runBenchmark(bench, stateOf(run).baseline?.pin);
}

function resultOf(measured: Measurement | Failure): Result {
  return measured.ok
    ? { source: "measured", samples: [measured] }
    : { source: "measured", samples: [], failure: measured };
}

async function evaluateSeed(run: Run, seed: Candidate, signal: AbortSignal): Promise<Candidate> {
  activeStateOf(run);
  await switchWorktree(worktreeOf(run, seed), seed.commit);
  const measured = await withMachine(run, signal, () => measure(run, seed, signal));
  return recordBaseline(run, resultOf(measured), measured.ok ? { pin: measured.pin } : null);
}

async function evaluateVariant(
  run: Run,
  open: Candidate,
  summary: string | undefined,
  signal: AbortSignal,
): Promise<Submission> {
  const submitted = await submit(run, open, summary);
  if (submitted.candidate.status !== "open") return submitted;
  const queuedAt = performance.now();
  return withMachine(run, signal, async () => {
    // A caller that was told `running` may have edited since, and what is measured must be the commit.
    const queued = performance.now() - queuedAt > NO_QUEUE_MS;
    const submission = queued ? await submit(run, submitted.candidate) : submitted;
    const { candidate } = submission;
    if (candidate.status !== "open") return submission;
    await cleanWorktree(worktreeOf(run, candidate), candidate.commit);
    const settled =
      recordIfDuplicate(run, candidate) ??
      recordResult(run, candidate, resultOf(await measure(run, candidate, signal)));
    return { ...submission, candidate: settled };
  });
}

/** Answering a new edit with the old outcome would pass it off as measured. */
async function refuseLaterEdit(run: Run, candidate: Candidate): Promise<void> {
  if (candidate.life !== "new" || !hasWorktree(run, candidate)) return;
  const inTarget = belongsTo(targetSpecs(run));
  const { modified } = await worktreeStatus(worktreeOf(run, candidate));
  if (!modified.some((path) => inTarget(toProjectPath(run.repo, path)))) return;
  throw new EvoError(
    `${candidate.branch} was edited after its result (${candidate.status}), which is final.`,
    "Make that edit in an open item from evo_next_batch.",
  );
}

/** Commits, checks and measures a candidate, or the seed. Past the caller's patience the work goes on. */
export function evaluate(
  run: Run,
  named: Candidate,
  summary: string | undefined,
  patience: Patience,
): Promise<Submission | typeof STILL_RUNNING> {
  const settle = async (signal: AbortSignal): Promise<Submission> => {
    const candidate = stillSubmittable(run, named);
    const files = { changedFiles: [], leftOut: [] };
    if (isCharged(candidate)) await refuseLaterEdit(run, candidate);
    if (isCharged(candidate) || candidate.life !== "new") return { candidate, ...files };
    if (candidate.operation === "seed") return { candidate: await evaluateSeed(run, candidate, signal), ...files };
    return evaluateVariant(run, candidate, summary, signal);
  };
  return run.session.jobs.wait(
    `${run.id}/evaluate/${named.id}`,
    (signal) =>
      named.life === "new" ? withLock(slotLockPath(run, named), () => settle(signal), signal) : settle(signal),
    patience,
  );
}
