import { formatNumber } from "../../base/numbers.ts";
import { spreadOf } from "../../stats/paired.ts";
import { allowanceOf } from "../evaluate/parent.ts";
import { type Run, stateOf } from "../run/run.ts";
import { pairNoiseOf } from "../submit/compare.ts";

/** A gain of this many standard errors is usually found to be clear. */
const CLEAR_ERRORS = 3;
/** Past either, in percent, the benchmark or the machine is worth mending first. */
const POOR = { noise: 10, smallestGain: 5 };

/** In percent. Both are zero for a benchmark that always gives the same value. */
export interface Resolution {
  /** The standard deviation of one sample. */
  percent: number;
  smallest_gain_percent: number;
}

/** By objective: the noise, and the smallest gain that the search can see. Undefined until the seed is repeated. */
export function resolutionOf(run: Run): Resolution[] | undefined {
  const { baseline } = stateOf(run);
  if (!baseline || baseline.samples < 2) return undefined;
  const pairs = Math.max(1, allowanceOf(run, baseline).allowance);
  const rounded = (share: number): number => Number((100 * share).toPrecision(2));
  return pairNoiseOf(run).map((noise) => ({
    percent: rounded(spreadOf(noise) / Math.SQRT2),
    smallest_gain_percent: rounded((CLEAR_ERRORS * spreadOf(noise)) / Math.sqrt(pairs)),
  }));
}

export const STEADIER =
  "For a steadier measure, count CPU time or instructions in place of wall time (the objectives cpu_seconds and instructions), let the benchmark average more work, or quiet the machine.";

export function noiseWarnings(run: Run): string[] {
  return (resolutionOf(run) ?? []).flatMap(({ percent, smallest_gain_percent: smallest }, index) =>
    percent > POOR.noise || smallest > POOR.smallestGain
      ? `${run.settings.objectives[index]?.name} is noisy: it varies by ${formatNumber(percent)}% between runs, so gains under about ${formatNumber(smallest)}% will stay unclear. ${STEADIER} Or raise max_pairs.`
      : [],
  );
}
