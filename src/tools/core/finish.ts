import { z } from "zod";
import {
  describeStep,
  finish as finishRun,
  isVerifying,
  type Run,
  STILL_RUNNING,
  stateOf,
  stepsTo,
  variantNamed,
  winnerOutputs,
} from "../../engine/index.ts";
import { isUnclear } from "../../stats/paired.ts";
import { spendingOf } from "../../store/calls.ts";
import type { Gain, HoldoutOutcome, MovedMetric } from "../../store/findings.ts";
import type { RunResult, Verdict } from "../../store/runs.ts";
import { type Variant, variantById } from "../../store/variants.ts";
import { defineRunTool, patienceOf, waitSeconds } from "../tool.ts";
import { nextStep } from "../views.ts";

export interface Finished {
  status: "finished";
  run_id: string;
  verdict: Verdict;
  inconclusive: boolean;
  reason: string;
  best_branch: string;
  result_branch: string | null;
  artifacts_dir?: string | undefined;
  seed_obj: number[];
  best_obj: number[];
  improvement: Record<string, Gain>;
  changes: string[];
  trade_off: string[];
  flags: string[];
  checks: string[];
  holdout: HoldoutOutcome | null;
  other_metrics: MovedMetric[];
  cases?: RunResult["cases"];
  untested_lines?: string[] | undefined;
  stop_reason: string;
  cost: number | null;
  total_evals: number;
  benchmark_runs: number;
  warnings: string[];
  next: string;
}

/** Edits whose effect stayed unclear may only make the diff longer, which is the author's to weigh. */
function shorterResult(verdict: Verdict, steps: readonly Variant[]): string {
  const lastClear = steps.findLastIndex(({ comparison }) => !isUnclear(comparison?.differences ?? []));
  const [before, unclear] = [steps[lastClear], steps.length - 1 - lastClear];
  if (verdict !== "improved" || !before || unclear === 0) return "";
  const which = unclear === 1 ? "The last step" : `The last ${unclear} steps`;
  return ` ${which} showed no clear gain. If that code is not worth having, call evo_finish with branch '${before.branch}', which ends before it.`;
}

export function finishedView(run: Run, result: RunResult): Finished {
  const { totalEvals, benchmarkRuns, warnings } = stateOf(run);
  const winner = variantById(run.db, result.winnerId);
  const steps = stepsTo(run, winner);
  return {
    status: "finished",
    run_id: run.id,
    verdict: result.verdict,
    inconclusive: result.inconclusive ?? false,
    reason: result.reason,
    best_branch: winner.branch,
    result_branch: result.resultBranch,
    artifacts_dir: winnerOutputs(run, result) ?? undefined,
    seed_obj: result.seedFitness,
    best_obj: result.winnerFitness,
    improvement: result.improvement,
    changes: steps.map(describeStep),
    trade_off: result.tradeOff,
    flags: result.flags,
    checks: result.checks ?? [],
    holdout: result.holdout ?? null,
    other_metrics: result.movedMetrics ?? [],
    cases: result.cases,
    untested_lines: result.untested,
    stop_reason: result.stopReason,
    cost: spendingOf(run.db, run.id).cost,
    total_evals: totalEvals,
    benchmark_runs: benchmarkRuns,
    warnings: [...result.flags, ...warnings],
    next: nextStep(run) + shorterResult(result.verdict, steps),
  };
}

export const finish = defineRunTool({
  name: "evo_finish",
  description:
    "End the run: verify the winner against the seed, and hand back one commit on result_branch." +
    " While it answers running, call it again.",
  effect: "records",
  runsCommands: true,
  input: {
    verify: z.boolean().optional().describe("Default: true"),
    branch: z.string().optional().describe("Default: the best"),
    again: z.boolean().optional().describe("Add pairs to an inconclusive verdict"),
    message: z.string().max(8000).optional().describe("Commit subject, then caveats"),
    wait_seconds: waitSeconds,
  },
  returns:
    "`status` (running or finished), `run_id`, `verdict` (improved, no_improvement or unverified), `inconclusive` (noise left it open), `reason`, " +
    "`best_branch`, `result_branch`, `artifacts_dir` (with `artifacts`), `seed_obj`, `best_obj`, `improvement` {objective: {`percent`, `ci_low`, " +
    "`ci_high`}} (positive when better), `changes` (the steps to the winner), `trade_off` (objectives that got worse), `flags` (reasons to distrust the gain), `checks` (what checked correctness), `holdout` {`passed`, `seed_obj`, `best_obj`}, `other_metrics` [{`name`, `before`, `after`}] (those that moved), `cases` {case: {objective: as in `vs_parent`}}, `untested_lines`, `stop_reason`, `cost` (of model calls), `total_evals`, `benchmark_runs`, `warnings`",
  async handler(run, { verify = true, branch, again, message, wait_seconds }, context) {
    const chosen = branch ? variantNamed(run, branch) : undefined;
    const result = await finishRun(run, { verify, chosen, again, message }, patienceOf(context, wait_seconds));
    if (result !== STILL_RUNNING) return finishedView(run, result);
    const doing = isVerifying(run)
      ? "Evo is checking the winner and the seed in fresh checkouts, and timing them in pairs."
      : "Evo is measuring the best program with the wins that it still lacks.";
    return { status: "running" as const, next: `${doing} Call evo_finish again with the same arguments.` };
  },
});
