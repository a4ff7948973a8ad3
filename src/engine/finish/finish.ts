import { EvoError } from "../../base/errors.ts";
import { withLock } from "../../base/lock.ts";
import { readRefs, updateRefs } from "../../git/refs.ts";
import { resultCommitsOf } from "../../store/revisions.ts";
import type { RunResult } from "../../store/runs.ts";
import { type Variant, variantById } from "../../store/variants.ts";
import { judgeOnCases } from "../cases/verdict.ts";
import { cancelJobs } from "../evaluate/run-job.ts";
import { publish } from "../generation/publish.ts";
import { selectGeneration } from "../generation/select.ts";
import type { Patience, STILL_RUNNING } from "../run/background.ts";
import { stopReason } from "../run/budget.ts";
import { attend } from "../run/presence.ts";
import { addWarning, change, lockPath, type Run, stateOf, updateRun, withRunLock } from "../run/run.ts";
import { standings } from "../run/standings.ts";
import { mergeOutstandingWins } from "./last-merge.ts";
import { commitResult } from "./result-commit.ts";
import { fromSearch, type Judgement, judge, judgeAgain, nothingBeatTheSeed } from "./verdict.ts";

export interface FinishRequest {
  verify: boolean;
  /** The best when not given. */
  chosen?: Variant | undefined;
  /** Adds pairs to the verdict that the run has. */
  again?: boolean | undefined;
  /** The commit's subject, and after it what else the author has to tell a maintainer. */
  message?: string | undefined;
  /** Where the caller knows of a reason that the engine does not. */
  stopReason?: string | undefined;
}

/** A winner that is verified later, or again after a revision, keeps its branch, whose commit should then give the new verdict. */
async function renewResultBranch(run: Run, result: RunResult): Promise<void> {
  const handedBack = resultCommitsOf(run.db, run.id);
  if (!result.resultCommit || handedBack.length < 2) return;
  const ref = `refs/heads/${result.resultBranch}`;
  const found = (await readRefs(run.repo.root, [ref])).get(ref);
  if (!found || found.worktree || !handedBack.includes(found.commit)) return;
  await updateRefs(run.repo.root, [{ kind: "move", ref, commit: result.resultCommit, from: found.commit }]);
}

/** Undefined where the earlier result stands. */
async function judgementFor(
  run: Run,
  request: FinishRequest,
  asked: Variant,
  signal: AbortSignal,
): Promise<Judgement | undefined> {
  const { result: earlier } = stateOf(run);
  const { verify, again, chosen } = request;
  const evidence = earlier?.evidence;
  if (again && earlier && evidence && (!chosen || chosen.id === evidence.variantId))
    return judgeAgain(run, { ...earlier, evidence }, signal);
  if (earlier?.askedId === asked.id && !again && !(verify && earlier.verdict === "unverified")) return undefined;
  if (verify || again) return (run.settings.per_case ? judgeOnCases : judge)(run, asked, chosen !== undefined, signal);
  return asked.operation === "seed"
    ? nothingBeatTheSeed(run)
    : fromSearch(run, asked, "unverified", "Verification was turned off.");
}

function warnOfNoSearch(run: Run, why: string): void {
  if (stateOf(run).totalEvals > 1 || !stopReason(run, stateOf(run))) return;
  addWarning(
    run,
    `No variant was measured before the run ended, so the verdict says nothing about the code. ${why} The baseline counts towards max_fe and max_seconds.`,
  );
}

async function conclude(run: Run, request: FinishRequest, signal: AbortSignal): Promise<RunResult> {
  await withRunLock(run, () => selectGeneration(run));
  if (request.verify && !request.chosen) await mergeOutstandingWins(run, signal);
  const asked = request.chosen ?? variantById(run.db, standings(run).best.id);
  const { result: earlier } = stateOf(run);
  const fresh = await withLock(lockPath(run, "verify"), () => judgementFor(run, request, asked, signal), signal);
  const judgement = fresh ?? earlier;
  if (!judgement) throw new Error("A run without a result needs a judgement.");
  const message = request.message ?? (earlier?.winnerId === judgement.winnerId ? earlier.message : undefined);
  if (!fresh && earlier && message === earlier.message) return earlier;
  const handsBack = judgement.verdict !== "no_improvement";
  const result: RunResult = {
    ...judgement,
    askedId: fresh || !earlier ? asked.id : earlier.askedId,
    message,
    stopReason:
      earlier?.stopReason ?? request.stopReason ?? stopReason(run, stateOf(run)) ?? "It was finished on request.",
    resultBranch: handsBack ? `evo-result-${run.id}-${variantById(run.db, judgement.winnerId).evaluation}` : null,
    resultCommit: handsBack ? await commitResult(run, { ...judgement, message }, signal) : null,
  };
  if (!earlier) warnOfNoSearch(run, result.stopReason);
  // Not earlier: among them may be this very verification, which a killed process submitted.
  await cancelJobs(run);
  await withRunLock(run, async () => {
    // Another process may have opened a generation during the verification.
    await selectGeneration(run);
    change(run, "run_finished", { ...result }, () => updateRun(run, { status: "finished", result, unpublished: true }));
    await renewResultBranch(run, result);
    await publish(run);
  });
  return result;
}

/** Ends the search, verifies the winner and hands back a branch. A finished run can verify another variant. */
export function finish(
  run: Run,
  request: FinishRequest,
  patience: Patience,
): Promise<RunResult | typeof STILL_RUNNING> {
  if (request.chosen && request.chosen.status !== "ok") {
    throw new EvoError(
      `${request.chosen.branch} is ${request.chosen.status}.`,
      "Choose a branch from evo_get_status's pareto_front.",
    );
  }
  attend(run);
  return run.session.background.wait(
    `${run.id}/finish/${request.chosen?.id}/${request.verify}/${request.again ?? false}`,
    (signal) => withLock(lockPath(run, "finish"), () => conclude(run, request, signal), signal),
    patience,
  );
}
