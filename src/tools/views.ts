import { formatMetric } from "../base/numbers.ts";
import {
  briefPath,
  byObjective,
  caseGains,
  comparisonOf,
  describeLoss,
  directoryOf,
  drySpell,
  isVerifying,
  logFolder,
  noiseWarnings,
  openItems,
  type Resolution,
  type Run,
  resolutionOf,
  STEADIER,
  type Submission,
  seedOf,
  standings,
  stateOf,
  stopReason,
  targetSpecs,
  vsParent,
  worktreeOf,
} from "../engine/index.ts";
import { describeValues } from "../stats/describe.ts";
import { doubtAbout, isUnclear } from "../stats/paired.ts";
import type { JudgedGain, SideBySide } from "../store/findings.ts";
import { isCharged, targetIdsOf, type Variant, type VariantStatus, variantById } from "../store/variants.ts";

const MAX_LEFT_OUT = 10;
const PLATEAU = 8;

export interface BatchItem {
  branch: string;
  operation: Variant["operation"];
  target_id: string;
  parent_branches: string[];
  target_file: string;
  target_function: string;
  target_description: string;
  target_hint: string;
  structural_op: string;
  worktree: string;
  needs_edit: boolean;
  brief_path: string;
}

export interface Outcome {
  branch: string;
  status: VariantStatus | "running";
  success: boolean;
  fitness_values: number[] | null;
  /** In words, against its parent. */
  change?: string;
  by_case?: string | undefined;
  vs_parent?: Record<string, JudgedGain> | undefined;
  /** Zero when the parent was not run beside it. */
  pairs?: number;
  side_by_side?: Record<string, SideBySide> | undefined;
  /** For a clear loss: the functions whose share of the time grew. */
  profile_change?: string | undefined;
  read_from?: Record<string, string>;
  noise?: Record<string, Resolution>;
  warnings?: string[];
  stage: string | null;
  reason: string | null;
  feedback: string | null;
  on_pareto_front: boolean;
  total_evals: number;
  /** With `check_only`: the lines that it changes and no check runs. */
  untested_lines?: string[] | undefined;
  left_out?: string[];
  flags?: string[];
  log_dir?: string;
  next: string;
}

export const OUTCOME_FIELDS =
  "`branch`, `status` (ok, failed, rejected, duplicate or running), `success`, `fitness_values`, `change` (against its parent, in words), `vs_parent` {objective: {`percent`, `ci_low`, `ci_high`, `finding`: better, worse or unclear}}, `pairs` (how many it rests on), `side_by_side` {objective: {`parent`, `variant`, `spikes`}} (their means, without that many pairs which met a spike), `stage`, `reason`, " +
  "`feedback`, `on_pareto_front`, `total_evals`, and where there are any, `by_case` (the change in its worst and best cases), `left_out` (new files that were not committed), `profile_change` (where a loss may come from), `flags` and `log_dir`";

export function parentBranches(run: Run, variant: Variant): string[] {
  return variant.parents.map((id) => variantById(run.db, id).branch);
}

export function batchItem(run: Run, variant: Variant): BatchItem {
  const target = targetSpecs(run).find(({ id }) => id === targetIdsOf(variant)[0]);
  return {
    branch: variant.branch,
    operation: variant.operation,
    target_id: variant.targetId ?? "",
    parent_branches: parentBranches(run, variant),
    target_file: target?.file ?? "",
    target_function: target?.function ?? "",
    target_description: target?.description ?? "",
    target_hint: target?.hint ?? "",
    structural_op: variant.structuralOp ?? "",
    worktree: directoryOf(worktreeOf(run, variant)),
    needs_edit: variant.needsEdit,
    brief_path: briefPath(run, variant),
  };
}

/** What the run as a whole needs next. */
export function nextStep(run: Run): string {
  const state = stateOf(run);
  const seed = seedOf(run);
  if (state.result?.resultBranch)
    return `The result is on ${state.result.resultBranch}. The user can take it with \`evo accept\` or \`evo pr\`, then tidy up with \`evo clean\`.`;
  if (state.result?.inconclusive && run.settings.per_case)
    return "The cases left the verdict open. A new run with more cases can settle it.";
  if (state.result?.inconclusive)
    return `Noise left the verdict open. Call evo_finish with again to add more pairs. ${STEADIER}`;
  if (state.result) return "The run is finished, with nothing to merge.";
  if (isVerifying(run)) return "Verification is under way. Call evo_finish for its verdict.";
  if (state.pause)
    return "The machine is at fault, as the warnings say. Mend that, then call evo_evaluate on an open item.";
  if (state.search.targets.length === 0 && !run.settings.editable)
    return "Call evo_register_targets with the code to evolve.";
  if (!isCharged(seed)) {
    const or = run.settings.per_case ? "" : ", or run the benchmark yourself and call evo_report_seed";
    return `Call evo_evaluate with branch '${seed.branch}' for the baseline${or}.`;
  }
  const open = openItems(run).length;
  if (open > 0) return `${open} still open. Finish ${open === 1 ? "it" : "them"}; evo_next_batch lists what is open.`;
  const stop = stopReason(run, state);
  return stop ? `${stop} Call evo_finish.` : "Call evo_next_batch.";
}

function nextAfter(run: Run, variant: Variant): string {
  if (variant.operation === "seed" && variant.status === "failed") {
    return "Mend the cause. If that changes files or settings, start again with evo_init; otherwise repeat this call.";
  }
  if (!isCharged(variant) && variant.life === "new") {
    return `Nothing was charged: edit and submit this branch again, or give it up and go on. ${nextStep(run)}`;
  }
  const { sinceGain } = stateOf(run).search;
  const stalled =
    sinceGain >= PLATEAU && sinceGain % PLATEAU === 0 && !standings(run).front.some(({ id }) => id === variant.id);
  const advice = ` The last ${sinceGain} variants gained nothing: note why with evo_reflect and try something different, or stop with evo_finish.`;
  const dry = stateOf(run).totalEvals < run.settings.max_fe && drySpell(run);
  return nextStep(run) + (dry ? ` ${dry}` : stalled ? advice : "");
}

function changeOf(
  run: Run,
  variant: Variant,
): Pick<Outcome, "change" | "by_case" | "vs_parent" | "pairs" | "side_by_side" | "profile_change"> {
  const comparison = comparisonOf(run, variant);
  if (!variant.fitness || !comparison) return {};
  const { differences, pairs, sideBySide } = comparison;
  const { objectives } = run.settings;
  const tie = differences.every(({ finding }) => finding === "same") ? ", the same as its parent" : "";
  const remark = isUnclear(differences) ? ", within the noise of its parent" : tie;
  // A value from a slow spell would seem to contradict its gain, so the parent's from the same time stands beside it.
  const change = describeValues(sideBySide?.map((side) => side.variant) ?? variant.fitness, objectives, differences);
  const beside = sideBySide?.map(({ parent }, index) => formatMetric(objectives[index]?.name ?? "", parent, true));
  return {
    change: `${change}${remark}${beside ? `; run beside it, the parent gave ${beside.join(" and ")}` : ""}`,
    by_case: caseGains(run, variant) || undefined,
    vs_parent: vsParent(run, variant),
    pairs,
    side_by_side: sideBySide && byObjective(run, sideBySide),
    profile_change: describeLoss(run, variant),
  };
}

/** What the baseline showed of the benchmark. */
function readingOf(run: Run, { operation, status }: Variant): Pick<Outcome, "read_from" | "noise" | "warnings"> {
  const { baseline, warnings } = stateOf(run);
  if (operation !== "seed" || status !== "ok" || !baseline) return {};
  const resolution = resolutionOf(run);
  return {
    read_from: byObjective(run, baseline.origins ?? []),
    ...(resolution && { noise: byObjective(run, resolution) }),
    warnings: [...noiseWarnings(run), ...warnings],
  };
}

/** A host's own numbers from different moments say little on a machine that changes speed. */
function pairingAdvice(run: Run, variant: Variant): string {
  const comparison = variant.source === "reported" ? comparisonOf(run, variant) : undefined;
  if (!comparison || comparison.pairs > 0 || comparison.differences.every(({ low, high }) => low === high)) return "";
  return "These samples are noisy. Next time run the parent in turns with the variant, and report its values as parent_samples. ";
}

/** What becomes of an edit whose effect the noise hid. */
function fateOfUnclear(run: Run, variant: Variant): string {
  const { differences = [] } = variant.comparison ?? {};
  const doubt = variant.status === "ok" && !run.settings.per_case && doubtAbout(differences);
  if (!doubt) return "";
  if (standings(run).best.id === variant.id) return "It leans to a gain, so later items build on it. ";
  return doubt === "hopeful"
    ? "It is set aside, to be tried together with later edits that do not conflict with it. "
    : "It leans to a loss, so it is dropped. ";
}

export function outcomeOf(run: Run, { variant, leftOut }: Pick<Submission, "variant" | "leftOut">): Outcome {
  return {
    branch: variant.branch,
    status: variant.status,
    success: variant.status === "ok",
    fitness_values: variant.fitness,
    ...changeOf(run, variant),
    ...readingOf(run, variant),
    stage: variant.stage,
    reason: variant.reason,
    feedback: variant.feedback,
    on_pareto_front: variant.status === "ok" && standings(run).front.some(({ id }) => id === variant.id),
    total_evals: stateOf(run).totalEvals,
    ...(leftOut.length > 0 && { left_out: leftOut.slice(0, MAX_LEFT_OUT) }),
    ...(variant.flags?.length && { flags: variant.flags }),
    ...((variant.logBytes > 0 || (variant.source === null && variant.status === "failed")) && {
      log_dir: logFolder(run, variant),
    }),
    next: pairingAdvice(run, variant) + fateOfUnclear(run, variant) + nextAfter(run, variant),
  };
}
