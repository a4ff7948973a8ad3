import { hostname } from "node:os";
import { lockAny } from "../../base/lock.ts";
import type { Worktree } from "../../git/worktree.ts";
import type { JobResult, Parent } from "../../measure/job.ts";
import { allowanceFor } from "../../stats/allowance.ts";
import { deviationAt, isDeterministic } from "../../stats/noise.ts";
import type { Race } from "../../stats/paired.ts";
import { columnMeans, mean } from "../../stats/summary.ts";
import { samplesOf } from "../../store/history.ts";
import type { Baseline } from "../../store/runs.ts";
import { standingOf, type Variant } from "../../store/variants.ts";
import { lockPath, type Run, stateOf, updateRun } from "../run/run.ts";
import { pairNoiseOf, referenceOf } from "../submit/compare.ts";
import { worktreeNamed } from "../workspace/pool.ts";
import { stagesAfterPassing } from "./passed-checks.ts";

/** A machine is like the baseline's if the parent's value there is within this many deviations of its standing. */
const ALIKE_DEVIATIONS = 2;

/** How long a variant may be paired with its parent. A deterministic benchmark gets no pairs. */
export function allowanceOf(run: Run, baseline: Baseline, writingSeconds = 0): Omit<Race, "noise"> {
  const { max_pairs, leader_repeats } = run.settings;
  const byCost = allowanceFor(baseline.seconds, writingSeconds);
  const asked = max_pairs ?? (leader_repeats ? leader_repeats + 1 : leader_repeats);
  if (asked === undefined) return isDeterministic(baseline.noise) ? { allowance: 0, patience: 0 } : byCost;
  // A baseline of one sample shows no noise, so there the setting alone decides.
  return { ...byCost, allowance: baseline.samples > 1 && isDeterministic(baseline.noise) ? 0 : asked };
}

/**
 * Lends a worktree for a parent. Its path is as long as that of the item in `slot`, since a path's length can shift a
 * program's memory layout, and with it the speed.
 */
export async function withParentWorktree<T>(
  run: Run,
  slot: number,
  signal: AbortSignal,
  use: (worktree: Worktree) => Promise<T>,
): Promise<T> {
  const digits = String(slot).length;
  const names = Array.from({ length: 10 ** digits }, (_, index) => `ref-${String(index).padStart(digits, "0")}`);
  const { index, release } = await lockAny(
    names.map((name) => lockPath(run, name)),
    signal,
  );
  try {
    return await use(worktreeNamed(run, names[index] ?? ""));
  } finally {
    release();
  }
}

/** Gives `measure` the parent to pair a variant with, unless a single run here is sure to be enough. */
export function withParent<T>(
  run: Run,
  variant: Variant,
  watched: string[],
  signal: AbortSignal,
  measure: (parent?: Parent) => Promise<T>,
): Promise<T> {
  const { baseline } = stateOf(run);
  if (!baseline?.samples) return measure();
  const writingSeconds = variant.issuedAt === null ? 0 : (Date.now() - variant.issuedAt) / 1000;
  const { id, commit } = referenceOf(run, variant);
  const times = samplesOf(run.db, id, "search").flatMap(({ seconds }) => seconds ?? []);
  const seconds = times.length > 0 ? mean(times) : baseline.seconds;
  const { allowance, patience } = allowanceOf(run, { ...baseline, seconds }, writingSeconds);
  const alike = [baseline.machine ?? [], baseline.alike ?? []].flat();
  if (allowance === 0 && run.settings.executor === "local" && alike.includes(hostname())) return measure();
  const race = { allowance, patience, noise: pairNoiseOf(run) };
  return withParentWorktree(run, variant.slot ?? 0, signal, (worktree) =>
    measure({ site: { worktree, commit, watched }, checks: stagesAfterPassing(run), race, alike }),
  );
}

/** Remembers a machine on which the parent gave its known value, so that it needs no pair next time. */
export function noteAlikeMachine(run: Run, variant: Variant, { parent }: JobResult): void {
  const { baseline } = stateOf(run);
  const machine = parent?.samples[0]?.machine;
  if (!baseline || !parent || !machine || machine === baseline.machine || baseline.alike?.includes(machine)) return;
  const known = standingOf(referenceOf(run, variant));
  const agrees = columnMeans(parent.samples.map(({ values }) => values)).every(
    (value, index) =>
      Math.abs(value - (known[index] ?? 0)) <= ALIKE_DEVIATIONS * deviationAt(baseline.noise[index], value),
  );
  if (agrees) updateRun(run, { baseline: { ...baseline, alike: [...(baseline.alike ?? []), machine] } });
}
