import { EvoError, UsageError } from "../../base/errors.ts";
import { withLock } from "../../base/lock.ts";
import { commandSeed } from "../../base/random.ts";
import { belongsTo } from "../../code/policy.ts";
import type { Turn } from "../../executors/executor.ts";
import { toProjectPath, toRepoPath } from "../../git/repository.ts";
import { worktreeStatus } from "../../git/snapshot.ts";
import { cleanWorktree } from "../../git/worktree.ts";
import type { Failure } from "../../measure/bench.ts";
import type { Site, Task } from "../../measure/job.ts";
import { ALL_CHECKS } from "../../measure/runner.ts";
import { isCharged, type Variant } from "../../store/variants.ts";
import { expectedBehaviour } from "../baseline/behaviour.ts";
import { completeCalibration, evaluateSeed } from "../baseline/measure-seed.ts";
import { raceOnCases } from "../cases/race.ts";
import type { Patience, STILL_RUNNING } from "../run/background.ts";
import { attemptsLeft } from "../run/budget.ts";
import { attend } from "../run/presence.ts";
import { activeStateOf, addWarning, change, type Run, stateOf, targetSpecs, withRunLock } from "../run/run.ts";
import { evaluatedTwin } from "../submit/duplicates.ts";
import { recordResult } from "../submit/record.ts";
import { type Submission, stillSubmittable, submit } from "../submit/submit.ts";
import { syntaxFailure } from "../submit/syntax.ts";
import { profileIfWanted } from "../targets/profiles.ts";
import { logFolder } from "../workspace/logs.ts";
import { hasWorktree, slotLockPath, worktreeOf, worktreeToMeasure } from "../workspace/pool.ts";
import { endPause, pauseIfMachineFails } from "./machine-fault.ts";
import { noteAlikeMachine, withParent } from "./parent.ts";
import { isChecked, notePassed, stagesAfterPassing } from "./passed-checks.ts";
import { reopen } from "./reopen.ts";
import { failureOf, runInTurn, siteResult, watchedFiles } from "./run-job.ts";
import { inOrderOfComing, withQueuedTurn } from "./turns.ts";
import { untestedLines } from "./untested.ts";

export interface EvaluationRequest {
  summary?: string | undefined;
  /** Takes back the result that the variant has, and measures it anew. */
  again?: boolean | undefined;
  /** Runs everything but the benchmark, and records nothing. */
  checkOnly?: boolean | undefined;
}

/** With `checkOnly`, the variant stays open, and `checked` says how its checks went. */
export type Evaluation = Submission & { checked?: Checked };

export interface Checked {
  failure: Failure | undefined;
  untested?: string[] | undefined;
}

/** Without a site there is nothing to run: the edit is settled already. */
type Prepared = Evaluation & { site?: Site };

/** A turn that comes within this time leaves no room for an edit in between. */
const NO_WAIT_MS = 50;
/** Tracing runs the checks again and more slowly, so longer ones are traced only for the verdict. */
const QUICK_CHECKS_MS = 10_000;

function taskFor(run: Run, variant: Variant, checkOnly = false): Task {
  const repeat = { kind: "fixed", samples: checkOnly ? 0 : 1 } as const;
  const task = { kind: "measure", cascade: checkOnly ? "skip" : "variant", repeat } as const;
  return !checkOnly && isChecked(run, variant)
    ? { ...task, checks: stagesAfterPassing(run) }
    : { ...task, checks: ALL_CHECKS, expected: expectedBehaviour(run) };
}

/** Commits the edit, applies the policy, looks for a duplicate, cleans the worktree and checks the syntax. */
async function prepare(run: Run, item: Variant, { summary, checkOnly }: EvaluationRequest): Promise<Prepared> {
  const submission = await submit(run, item, summary, "to be measured");
  const { variant, changedFiles } = submission;
  if (variant.status !== "open") return submission;
  const worktree = await worktreeToMeasure(run, variant, variant.commit, submission.littered);
  const failure = await syntaxFailure(run, variant, changedFiles);
  if (failure && checkOnly) return { ...submission, checked: { failure } };
  if (failure)
    return { ...submission, variant: recordResult(run, variant, { source: "measured", samples: [], failure }) };
  const watched = await watchedFiles(
    run,
    changedFiles.map((path) => toRepoPath(run.repo, path)),
  );
  return { ...submission, site: { worktree, commit: variant.commit, watched, logDir: logFolder(run, variant) } };
}

async function check(run: Run, turn: Turn, variant: Variant, site: Site): Promise<Checked> {
  const start = performance.now();
  const failure = failureOf(run, siteResult(await runInTurn(run, turn, taskFor(run, variant, true), [site])));
  const traces = !failure && run.settings.editable && performance.now() - start < QUICK_CHECKS_MS;
  const untested = traces ? await untestedLines(run, turn, site, variant.baseCommit) : undefined;
  // What the commands wrote is no part of the edit.
  await cleanWorktree(site.worktree, site.commit);
  notePassed(run, variant, !failure);
  return { failure, untested };
}

/** Runs the checks and the benchmark, in turns with the parent if it is noisy, and records the result. */
async function measure(run: Run, turn: Turn, variant: Variant, site: Site, signal: AbortSignal): Promise<Variant> {
  if (run.settings.per_case) return raceOnCases(run, turn, variant, site);
  const randomSeed = commandSeed(run.settings.seed, variant.branch, stateOf(run).attempts);
  const job = await withParent(run, variant, site.watched, signal, (parent) =>
    runInTurn(run, turn, taskFor(run, variant), [site], { parent, randomSeed }),
  );
  const own = siteResult(job);
  const failure = failureOf(run, { ...own, changed: [...new Set([...own.changed, ...(job.parent?.changed ?? [])])] });
  const measured = change(run, "candidate_measured", { branch: variant.branch }, () => {
    if (job.parent?.failure && !failure)
      addWarning(
        run,
        `A variant's parent failed when run beside it, so the two were compared less or not at all. ${job.parent.failure.reason}`,
      );
    noteAlikeMachine(run, variant, job);
    return recordResult(run, variant, {
      source: "measured",
      samples: own.samples,
      parentSamples: job.parent?.samples,
      failure,
    });
  });
  await profileIfWanted(run, turn, measured, site, own.samples[0]?.seconds ?? 0);
  return measured;
}

/** From an edit to its result. Nobody else can measure during a turn, so all that can be done ahead of it is. */
async function evaluateEdit(
  run: Run,
  item: Variant,
  request: EvaluationRequest,
  mayChange: boolean,
  signal: AbortSignal,
): Promise<Evaluation> {
  const early = await inOrderOfComing(run, signal, () => prepare(run, item, request));
  if (!early.site) return early;
  const askedAt = performance.now();
  return withQueuedTurn(run, signal, async (turn) => {
    // Meanwhile the author may have edited again, or the same program may have been measured.
    const waited = turn.waited || performance.now() - askedAt > NO_WAIT_MS;
    const isStale = (mayChange && waited) || evaluatedTwin(run, early.variant);
    const { site, ...prepared } = isStale ? await prepare(run, early.variant, request) : early;
    if (!site) return prepared;
    if (request.checkOnly) return { ...prepared, checked: await check(run, turn, prepared.variant, site) };
    return { ...prepared, variant: await measure(run, turn, prepared.variant, site, signal) };
  });
}

/** Answering a new edit with the old outcome would pass it off as measured. */
async function refuseLaterEdit(run: Run, variant: Variant): Promise<void> {
  if (variant.life !== "new" || !hasWorktree(run, variant)) return;
  const inTarget = belongsTo(targetSpecs(run));
  const { modified } = await worktreeStatus(worktreeOf(run, variant));
  if (!modified.some((path) => inTarget(toProjectPath(run.repo, path)))) return;
  throw new EvoError(
    `${variant.branch} was edited after its result (${variant.status}).`,
    "Make that edit in an open item from evo_next_batch.",
  );
}

async function takeResultBack(run: Run, variant: Variant): Promise<Variant> {
  if (variant.operation === "seed")
    throw new UsageError(
      "The baseline cannot be measured again, as every result rests on it.",
      "Start a new run with evo_init.",
    );
  if (attemptsLeft(run, activeStateOf(run)) <= 0)
    throw new EvoError("The run has used up its attempts.", "Finish the open items, then call evo_finish.");
  await refuseLaterEdit(run, variant);
  return withRunLock(run, () => reopen(run, variant));
}

/** The caller holds the worktree's lock, if the variant has one. */
async function settle(
  run: Run,
  named: Variant,
  request: EvaluationRequest,
  canWait: boolean,
  signal: AbortSignal,
): Promise<Evaluation> {
  const variant = stillSubmittable(run, named);
  const files = { changedFiles: [], leftOut: [] };
  if (isCharged(variant)) await refuseLaterEdit(run, variant);
  if (isCharged(variant) || variant.life !== "new") return { variant, ...files };
  activeStateOf(run);
  if (variant.operation === "seed") return { variant: await evaluateSeed(run, signal), ...files };
  return evaluateEdit(run, variant, request, variant.needsEdit || !canWait, signal);
}

async function evaluateNow(
  run: Run,
  named: Variant,
  request: EvaluationRequest,
  canWait: boolean,
  signal: AbortSignal,
): Promise<Evaluation> {
  const variant = request.again && isCharged(named) ? await takeResultBack(run, named) : named;
  if (variant.life !== "new") return settle(run, variant, request, canWait, signal);
  const isNew = variant.operation !== "seed" && !isCharged(variant);
  if (isNew) await completeCalibration(run, signal);
  if (isNew) await endPause(run, variant, signal);
  const evaluation = await withLock(
    slotLockPath(run, variant),
    () => settle(run, variant, request, canWait, signal),
    signal,
  );
  if (isNew) await pauseIfMachineFails(run, evaluation.variant, signal);
  return evaluation;
}

/** Commits, checks and measures a variant, or the seed. Past the caller's patience the work goes on. */
export function evaluate(
  run: Run,
  named: Variant,
  asked: EvaluationRequest | undefined,
  patience: Patience,
): Promise<Evaluation | typeof STILL_RUNNING> {
  const request = asked ?? {};
  if (request.checkOnly && (request.again || named.operation === "seed" || isCharged(named)))
    throw new UsageError("check_only is for an edit that has not been measured.", "Leave it out.");
  attend(run);
  return run.session.background.wait(
    `${run.id}/evaluate/${named.id}${request.checkOnly ? "/check" : ""}`,
    (signal) => evaluateNow(run, named, request, !Number.isFinite(patience.seconds), signal),
    patience,
  );
}
