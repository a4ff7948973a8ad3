import { formatNumber } from "../../base/numbers.ts";
import { spreadOf } from "../../stats/paired.ts";
import { column } from "../../stats/summary.ts";
import { samplesOf } from "../../store/history.ts";
import { allowanceOf } from "../evaluate/parent.ts";
import { type Run, seedOf, stateOf } from "../run/run.ts";
import { pairNoiseOf } from "../submit/compare.ts";

/** A gain of this many standard errors is usually found to be clear. */
const CLEAR_ERRORS = 3;
/** Past these (two percentages, and the ratio of the largest sample to the least), the benchmark or the machine is worth mending first. */
const POOR = { noise: 10, smallestGain: 5, range: 1.25 };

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
  "For a steadier measure, count instructions, or CPU time if this is wall time (the objectives instructions and cpu_seconds), let the benchmark average more work, or quiet the machine.";

export function noiseWarnings(run: Run): string[] {
  const samples = samplesOf(run.db, seedOf(run).id, "search").map(({ fitness }) => fitness);
  return (resolutionOf(run) ?? []).flatMap(({ percent, smallest_gain_percent: smallest }, index) => {
    const name = run.settings.objectives[index]?.name;
    if (percent > POOR.noise || smallest > POOR.smallestGain)
      return `${name} is noisy: it varies by ${formatNumber(percent)}% between runs, so gains under about ${formatNumber(smallest)}% may stay unclear. ${STEADIER} Or raise max_pairs.`;
    // The noise leaves out spikes and changes of speed, so by itself it would flatter such a machine.
    const [least, most] = [Math.min(...column(samples, index)), Math.max(...column(samples, index))];
    return least > 0 && most > least * POOR.range
      ? `${name} ranged from ${formatNumber(least, 4)} to ${formatNumber(most, 4)} in the baseline, though most runs were within ${formatNumber(percent)}% of the one before. The machine changes speed. Evo compares runs side by side, but small gains may stay unclear.`
      : [];
  });
}
