import { belongsTo } from "../code/policy.ts";
import { EvoError } from "../errors.ts";
import { toProjectPath, toRepoPath } from "../git/repository.ts";
import { worktreeStatus } from "../git/snapshot.ts";
import { cleanWorktree } from "../git/worktree.ts";
import type { Site, Task, Turn } from "../measure/job.ts";
import { ALL_CHECKS } from "../measure/runner.ts";
import { contenderSamples } from "../stats/repeats.ts";
import { type Candidate, isCharged } from "../store/candidates.ts";
import { withLock } from "../store/lock.ts";
import { addTo } from "../store/runs.ts";
import { completeCalibration, evaluateSeed } from "./calibrate.ts";
import { evaluatedTwin } from "./duplicates.ts";
import type { Patience, STILL_RUNNING } from "./jobs.ts";
import { logFolder } from "./logs.ts";
import { fairFitness, yardstickFor } from "./machines.ts";
import { failureOf, runInTurn, siteResult, watchedFiles, withTurn } from "./measuring.ts";
import { hasWorktree, slotLockPath, worktreeOf } from "./pool.ts";
import { inOrderOfComing, withQueuedTurn } from "./queue.ts";
import { recordResult } from "./record.ts";
import { activeStateOf, change, type Run, stateOf, targetSpecs } from "./run.ts";
import { standings } from "./standings.ts";
import { type Submission, stillSubmittable, submit } from "./submit.ts";
import { syntaxFailure } from "./syntax.ts";

function variantTask(run: Run): Task {
  const { baseline, spareRepeats } = stateOf(run);
  const samples = contenderSamples(run.settings.leader_repeats, spareRepeats);
  const front = standings(run).front.map(({ costs }) => costs);
  const repeat = { kind: "contender", samples, front, noise: baseline?.noise ?? [] } as const;
  return { kind: "measure", checks: ALL_CHECKS, cascade: "variant", repeat };
}

/** Without a site, the candidate is settled already. */
type Prepared = Submission & { site?: Site };

async function prepare(run: Run, submission: Submission): Promise<Prepared> {
  const { candidate, changedFiles } = submission;
  if (candidate.status !== "open") return submission;
  const worktree = worktreeOf(run, candidate);
  await cleanWorktree(worktree, candidate.commit, submission.littered);
  const failure = await syntaxFailure(run, candidate, changedFiles);
  if (failure)
    return { ...submission, candidate: recordResult(run, candidate, { source: "measured", samples: [], failure }) };
  const watched = await watchedFiles(
    run,
    changedFiles.map((path) => toRepoPath(run.repo, path)),
  );
  return { ...submission, site: { worktree, commit: candidate.commit, watched, logDir: logFolder(run, candidate) } };
}

async function measureVariant(run: Run, turn: Turn, { site, ...submission }: Prepared): Promise<Submission> {
  if (!site) return submission;
  const { candidate } = submission;
  const job = await runInTurn(run, turn, variantTask(run), [site], yardstickFor(run, candidate));
  const result = siteResult(job);
  return change(run, "candidate_measured", { branch: candidate.branch }, () => {
    addTo(run.db, run.id, "spare_repeats", 2 - Math.min(job.benchmarkRuns, Math.max(1, result.samples.length)));
    const measured = {
      source: "measured",
      samples: result.samples,
      fitness: fairFitness(run, result.samples, job),
      failure: failureOf(run, result),
    } as const;
    return { ...submission, candidate: recordResult(run, candidate, measured) };
  });
}

async function evaluateVariant(
  run: Run,
  open: Candidate,
  summary: string | undefined,
  mayChange: boolean,
  signal: AbortSignal,
): Promise<Submission> {
  const submitted = await inOrderOfComing(run, signal, () => submit(run, open, summary));
  if (submitted.candidate.status !== "open") return submitted;
  if (mayChange) {
    // A caller that was told `running` may have edited since, and what is measured must be the commit.
    return withTurn(run, signal, async (turn) =>
      measureVariant(run, turn, await prepare(run, turn.waited ? await submit(run, submitted.candidate) : submitted)),
    );
  }
  // Nobody else can measure during a turn, so all that can be done ahead of it is.
  const prepared = await prepare(run, submitted);
  if (!prepared.site) return prepared;
  return withQueuedTurn(run, signal, (turn) =>
    // The same program may have been ahead in the queue.
    evaluatedTwin(run, prepared.candidate) ? submit(run, prepared.candidate) : measureVariant(run, turn, prepared),
  );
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
    activeStateOf(run);
    if (candidate.operation === "seed") return { candidate: await evaluateSeed(run, signal), ...files };
    const mayChange = candidate.needsEdit || Number.isFinite(patience.seconds);
    return evaluateVariant(run, candidate, summary, mayChange, signal);
  };
  return run.session.jobs.wait(
    `${run.id}/evaluate/${named.id}`,
    async (signal) => {
      if (named.life !== "new") return settle(signal);
      if (named.operation !== "seed" && !isCharged(named)) await completeCalibration(run, signal);
      return withLock(slotLockPath(run, named), () => settle(signal), signal);
    },
    patience,
  );
}
