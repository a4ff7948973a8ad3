import { formatMetric, formatPercent } from "../base/numbers.ts";
import type { Fitness, Objective } from "../base/objectives.ts";
import type { Difference } from "./paired.ts";

/** Like `3.2% better` or `unclear, -1.0% to +4.1%`. Empty for an exact tie. */
export function describeDifference({ finding, percent, low, high }: Difference): string {
  if (finding === "same") return "";
  if (finding === "unclear")
    return low === null || high === null ? finding : `unclear, ${formatPercent(low)} to ${formatPercent(high)}`;
  return percent === null ? finding : `${formatPercent(Math.abs(percent)).slice(1)} ${finding}`;
}

/** Like `bytes 4120 (3.2% better), ms 91.2 (unclear, -1.0% to +4.1%)`. */
export function describeValues(
  fitness: Fitness,
  objectives: readonly Objective[],
  differences: readonly Difference[] = [],
): string {
  const parts = objectives.map(({ name }, index) => {
    const difference = differences[index];
    const change = difference ? describeDifference(difference) : "";
    const value = formatMetric(name, fitness[index] ?? Number.NaN, difference?.low !== difference?.high);
    return `${name} ${value}${change && ` (${change})`}`;
  });
  return parts.join(", ");
}
