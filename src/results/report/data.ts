import { arch, availableParallelism, cpus, platform } from "node:os";
import type { Objective } from "../../base/objectives.ts";
import { memoryRoot, type Run, stateOf, statusOf, stepsTo, targetSpecs } from "../../engine/index.ts";
import { diffText } from "../../git/diff.ts";
import { readFolder, recall } from "../../memory/recall.ts";
import type { Gain } from "../../store/findings.ts";
import { commonFailures, machinesOf } from "../../store/history.ts";
import type { Verdict } from "../../store/runs.ts";
import { standingOf, targetIdsOf, type Variant, variantById, variants } from "../../store/variants.ts";
import { type CasesReport, casesReport } from "../cases/section.ts";
import { describeSteps, overSeed, together } from "./changes.ts";
import { outcomeOf, winnerIdOf } from "./outcome.ts";
import { reproduction } from "./reproduce.ts";
import type { Change, Outcome, Step } from "./shape.ts";
import { type TopVariant, topVariants } from "./top.ts";

const CAUSES_PER_TARGET = 5;

/** Everything in a report. It is also the JSON format, so a field is never renamed or removed. */
export interface Report extends Outcome {
  run_id: string;
  goal: string | null;
  objectives: Objective[];
  /** Null while the run is going. */
  verdict: Verdict | null;
  reason: string;
  stop_reason: string | null;
  best_branch: string;
  result_branch: string | null;
  seed_obj: number[] | null;
  best_obj: number[] | null;
  improvement: Record<string, Gain> | null;
  trade_off: string[];
  pareto_front: { branch: string; fitness: number[] | null; standing: number[]; vs_seed: Change[] }[];
  /** `gain` is in percent by objective: the steps on the winner's path in that target, compounded. Zero from a baseline of zero. */
  targets: { id: string; status: string; evaluations: number; steps: number; gain: number[]; changes: Change[] }[];
  steps: Step[];
  /** For a run on test cases. */
  case_grid: CasesReport | null;
  diff: string;
  failures: { target_id: string; cause: string; count: number }[];
  lessons: string[];
  cost: { evaluations: number; benchmark_runs: number; model_calls: number; model_cost: number | null };
  machine: { measured_on: string[]; reported_from: string };
  reproduce: string[];
  /** Each evaluation in order. Null for one that failed. */
  history: (number[] | null)[];
  /** The same on the seed's scale, free of the machine's drift. Missing if it would repeat `history`. */
  standings?: (number[] | null)[];
  top?: TopVariant[];
}

function targetRows(run: Run, evaluated: readonly Variant[], steps: readonly Variant[]): Report["targets"] {
  return stateOf(run).search.targets.map(({ id, status }) => {
    const own = steps.filter(({ targetId }) => targetId === id);
    const changes = together(run, own);
    return {
      id,
      status,
      evaluations: evaluated.filter((variant) => targetIdsOf(variant).includes(id)).length,
      steps: own.length,
      gain: changes.map(({ percent }) => percent ?? 0),
      changes,
    };
  });
}

export async function reportOf(run: Run, top?: number): Promise<Report> {
  const status = statusOf(run);
  const { result, seedCommit } = stateOf(run);
  const evaluated = variants.all(run.db, "WHERE run_id = ? AND evaluation IS NOT NULL ORDER BY evaluation", run.id);
  const best = variantById(run.db, winnerIdOf(run));
  const steps = stepsTo(run, best);
  const outcome = outcomeOf(run, status);
  const targets = targetSpecs(run);
  const byBranch = new Map(evaluated.map((variant) => [variant.branch, variant]));
  const history = evaluated.map(({ fitness }) => fitness);
  const standings = evaluated.map((variant) => variant.fitness && standingOf(variant));
  return {
    run_id: run.id,
    goal: run.settings.goal ?? null,
    objectives: run.settings.objectives,
    verdict: status.verdict,
    reason: result?.reason ?? "The run is not finished, so nothing here is verified.",
    stop_reason: result?.stopReason ?? null,
    best_branch: best.branch,
    result_branch: status.result_branch,
    seed_obj: result?.seedFitness ?? status.seed_obj,
    best_obj: result?.winnerFitness ?? status.best_obj_overall,
    improvement: status.final_improvement,
    trade_off: result?.tradeOff ?? [],
    ...outcome,
    pareto_front: status.pareto_front.flatMap((member) => {
      const variant = byBranch.get(member.branch);
      if (!variant) return [];
      const vs_seed = variant.operation === "seed" ? [] : overSeed(run, variant);
      return [{ ...member, standing: standingOf(variant), vs_seed }];
    }),
    targets: targetRows(run, evaluated, steps),
    steps: describeSteps(run, steps),
    case_grid: casesReport(run),
    diff: await diffText(run.repo.root, seedCommit, best.commit),
    failures: targets.flatMap(({ id }) =>
      commonFailures(run.db, run.id, id, CAUSES_PER_TARGET).map(({ cause, count }) => ({
        target_id: id,
        cause,
        count,
      })),
    ),
    lessons: recall(readFolder(memoryRoot(run), new Map()), targets, run.id).lessons.map((lesson) =>
      lesson.replace(/^- /, ""),
    ),
    cost: {
      evaluations: status.total_evals,
      benchmark_runs: status.benchmark_runs,
      model_calls: status.model_calls,
      model_cost: status.cost,
    },
    machine: {
      measured_on: machinesOf(run.db, run.id),
      reported_from: `${cpus()[0]?.model.trim() ?? "unknown CPU"}, ${availableParallelism()} cores, ${platform()} ${arch()}`,
    },
    reproduce: outcome.winner ? reproduction(run, best.commit, status.result_branch) : [],
    history,
    ...(String(standings) !== String(history) && { standings }),
    ...(top && { top: await topVariants(run, top) }),
  };
}
