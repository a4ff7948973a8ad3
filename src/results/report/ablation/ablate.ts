import { oneLine } from "../../../base/clip.ts";
import { EvoError } from "../../../base/errors.ts";
import { withLock } from "../../../base/lock.ts";
import { formatGain } from "../../../base/numbers.ts";
import {
  change,
  lockPath,
  placeResult,
  poolFolder,
  type Run,
  stateOf,
  updateRun,
  verify,
} from "../../../engine/index.ts";
import { commitTree, treeOf } from "../../../git/objects.ts";
import { readRefs, updateRefs } from "../../../git/refs.ts";
import { toProjectPath } from "../../../git/repository.ts";
import { removeWorktrees } from "../../../git/worktree.ts";
import { alphaFor } from "../../../stats/sequential.ts";
import type { AblatedPart, Ablation } from "../../../store/findings.ts";
import type { RunResult } from "../../../store/runs.ts";
import { type Variant, variantById } from "../../../store/variants.ts";
import { addedText, changedLines, commitWithout, type Part, partsOf, removedText } from "./parts.ts";
import { type Removal, Trials } from "./trials.ts";

export const DEFAULT_MAX_RUNS = 200;
const PARTNERS_TRIED = 4;

/** Parts that stand or fall together, and what putting them back did. */
interface Group {
  parts: Part[];
  trial: Removal;
}

function namesIn(part: Part): Set<string> {
  const [added, removed] = [addedText(part), removedText(part)].map(
    (text) => new Set(text.match(/[\p{L}_][\p{L}\p{N}_]*/gu)),
  );
  const changed = [...(added ?? []), ...(removed ?? [])].filter((name) => added?.has(name) !== removed?.has(name));
  return new Set(changed);
}

/** Sets of other groups that a broken revert may need with it: first those that add or drop the same names. */
function likelyPartners(group: Group, others: readonly Group[]): Group[][] {
  const names = new Set(group.parts.flatMap((part) => [...namesIn(part)]));
  const shared = ({ parts }: Group): number =>
    parts.flatMap((part) => [...namesIn(part)]).filter((name) => names.has(name)).length;
  const ranked = others.toSorted((a, b) => shared(b) - shared(a));
  const related = ranked.filter((other) => shared(other) > 0);
  const broken = others.filter(({ trial }) => trial.kind === "broken");
  const sets = [related, [...new Set([...related, ...broken])], [...others]].filter(
    (set, index, all) => set.length > 1 && set.length !== all[index - 1]?.length,
  );
  return [...ranked.slice(0, PARTNERS_TRIED).map((other) => [other]), ...sets];
}

async function groupParts(parts: readonly Part[], trials: Trials, onStep: (text: string) => void): Promise<Group[]> {
  let groups: Group[] = [];
  for (const part of parts) {
    onStep(`Reverting part ${groups.length + 1} of ${parts.length}`);
    groups.push({ parts: [part], trial: await trials.without([part]) });
  }
  for (const group of groups.filter(({ trial }) => trial.kind === "broken")) {
    if (!groups.includes(group)) continue;
    onStep("Looking for what a part depends on");
    for (const partners of likelyPartners(
      group,
      groups.filter((other) => other !== group),
    )) {
      const together = parts.filter((part) => [group, ...partners].some((member) => member.parts.includes(part)));
      const trial = await trials.without(together);
      if (trial.kind === "broken") continue;
      if (trial.kind === "measured")
        groups = groups.flatMap((old) =>
          old === group ? { parts: together, trial } : partners.includes(old) ? [] : old,
        );
      break;
    }
  }
  return groups;
}

/** Two parts can each be spare while the other is there, so each further drop is measured with the earlier ones. */
async function spareGroups(
  groups: readonly Group[],
  trials: Trials,
): Promise<{ spare: Group[]; fitness: number[] | null }> {
  const isHarmless = (trial: Removal): trial is Removal & { kind: "measured" } =>
    trial.kind === "measured" && !trial.matters;
  const size = ({ parts }: Group): number => parts.reduce((sum, part) => sum + changedLines(part), 0);
  const idle = groups.filter(({ trial }) => isHarmless(trial)).sort((a, b) => size(b) - size(a));
  const attempt = (chosen: readonly Group[]): Promise<Removal> | Removal =>
    chosen.length === 1 && chosen[0] ? chosen[0].trial : trials.without(chosen.flatMap(({ parts }) => parts));
  const all = idle.length > 2 ? await attempt(idle) : undefined;
  if (all && isHarmless(all)) return { spare: idle, fitness: all.fitness };
  let best: { spare: Group[]; fitness: number[] | null } = { spare: [], fitness: null };
  for (const group of idle) {
    const trial = await attempt([...best.spare, group]);
    if (isHarmless(trial)) best = { spare: [...best.spare, group], fitness: trial.fitness };
  }
  return best;
}

function describe(run: Run, { parts, trial }: Group, dropped: boolean): AblatedPart {
  const places = parts.map(({ change: { path }, hunk }) => {
    const lines = hunk ? `:${hunk.from + 1}${hunk.to > hunk.from + 1 ? `-${hunk.to}` : ""}` : "";
    return toProjectPath(run.repo, path) + lines;
  });
  const text = parts
    .map((part) => addedText(part).trim() || (removedText(part).trim() && `removes ${removedText(part)}`))
    .join(" ");
  const common = {
    places,
    excerpt: oneLine(text, 100),
    lines: parts.reduce((sum, part) => sum + changedLines(part), 0),
    dropped,
  };
  if (trial.kind === "measured")
    return { ...common, finding: trial.matters ? "contributes" : "idle", contribution: trial.contribution };
  return { ...common, finding: trial.kind === "broken" ? "required" : "not measured", contribution: null };
}

async function offerSmallest(
  {
    run,
    winner,
    result,
    trials,
    signal,
  }: { run: Run; winner: Variant; result: RunResult; trials: Trials; signal: AbortSignal },
  spare: readonly Part[],
  fitness: number[] | null,
): Promise<Pick<Ablation, "branch" | "improvement" | "note">> {
  const none = (note: string): Pick<Ablation, "branch" | "improvement" | "note"> => ({
    branch: null,
    improvement: null,
    note,
  });
  if (spare.length === 0)
    return none("No part was shown to be spare, so the result is already the smallest diff found.");
  const smaller = await commitWithout(run, spare, winner.commit);
  const subject = { branch: "ablation", commit: smaller, fitness };
  const compared = await verify(run, subject, { alpha: alphaFor(0), maxPairs: trials.finalPairs }, signal);
  if (compared.kind === "failed") return none(`The smaller diff failed verification. ${compared.failure.reason}`);
  const gains = run.settings.objectives.map(({ name }, index) => ({
    name,
    ...compared.differences[index],
    floor: result.improvement[name]?.ci_low,
  }));
  const keepsGain = gains.every(({ name, finding, percent, floor }) =>
    (floor ?? 0) > 0
      ? finding === "better" && (percent ?? 0) >= (floor ?? 0)
      : finding !== "worse" || result.tradeOff.includes(name),
  );
  if (!keepsGain || !gains.some(({ finding }) => finding === "better"))
    return none("The smaller diff could not be shown to keep the verified gain.");

  const improvement = Object.fromEntries(
    gains.map(({ name, percent = null, low = null, high = null }) => [name, { percent, ci_low: low, ci_high: high }]),
  );
  const lines = Object.entries(improvement).map(([name, gain]) => `Gain in ${name}: ${formatGain(gain)}`);
  const message = [
    oneLine(run.settings.goal || "Improve the benchmark", 72),
    lines.join("\n"),
    `Evo run ${run.id}: the parts of the result that earn its gain.`,
  ].join("\n\n");
  const { tree, parent } = await placeResult(run, await treeOf(run.repo.root, smaller));
  const commit = await commitTree(run.repo.root, { tree, parents: [parent], message });
  const stem = `evo-minimal-${run.id}-${winner.evaluation}`;
  const taken = await readRefs(run.repo.root, [`refs/heads/${stem}*`]);
  let branch = stem;
  for (let copy = 2; taken.has(`refs/heads/${branch}`); copy++) branch = `${stem}-${copy}`;
  await updateRefs(run.repo.root, [{ kind: "create", ref: `refs/heads/${branch}`, commit }]);
  return { branch, improvement, note: "The smaller diff was verified against the seed on new samples." };
}

/** Finds what each part of the winner's diff contributes, and the smallest diff that keeps the gain. */
export function ablate(
  run: Run,
  maxRuns: number,
  signal: AbortSignal,
  onStep: (text: string) => void,
): Promise<Ablation> {
  const work = async (): Promise<Ablation> => {
    const { result, seedCommit, ablation: earlier } = stateOf(run);
    if (result?.verdict !== "improved") {
      throw new EvoError(
        `Run ${run.id} has no verified gain to take apart.`,
        "Ablation needs a run that evo_finish has called improved.",
      );
    }
    if (earlier?.winnerId === result.winnerId && earlier.maxRuns >= maxRuns) return earlier;
    const winner = variantById(run.db, result.winnerId);
    const parts = await partsOf(run, seedCommit, winner.commit);
    const trials = new Trials(run, winner, result, { maxRuns, parts: parts.length }, signal);
    try {
      const groups = await groupParts(parts, trials, onStep);
      onStep("Looking for the smallest diff");
      const { spare, fitness } = await spareGroups(groups, trials);
      const offer = await offerSmallest(
        { run, winner, result, trials, signal },
        spare.flatMap((group) => group.parts),
        fitness,
      );
      const described = groups.map((group) => describe(run, group, offer.branch !== null && spare.includes(group)));
      const ablation = { winnerId: winner.id, parts: described, ...offer, benchmarkRuns: trials.runsUsed, maxRuns };
      change(run, "ablated", { branch: offer.branch }, () => updateRun(run, { ablation }));
      return ablation;
    } finally {
      removeWorktrees(run.repo, poolFolder(run));
    }
  };
  return withLock(lockPath(run, "finish"), work, signal);
}
