import jStat from "jstat";
import { mean, variance } from "./summary.ts";

export interface Interval {
  estimate: number;
  low: number;
  high: number;
}

/** Student's interval for a mean, missing it with probability `tail` on each side. Needs two values. */
export function meanInterval(values: readonly number[], tail: number): Interval {
  const estimate = mean(values);
  const margin = jStat.studentt.inv(1 - tail, values.length - 1) * Math.sqrt(variance(values) / values.length);
  return { estimate, low: estimate - margin, high: estimate + margin };
}
