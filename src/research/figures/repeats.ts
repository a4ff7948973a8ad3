import { mean, variance } from "../../stats/summary.ts";
import type { Point } from "./chart.ts";

export const REPEATS_NOTE = "Repeated values are drawn as their mean, with error bars of one standard deviation.";

/** One point for each series and x. */
export function averaged(points: readonly Point[]): Point[] {
  const groups = new Map<string, { first: Point; values: number[] }>();
  for (const point of points) {
    const key = JSON.stringify([point.series, point.x]);
    const group = groups.get(key) ?? { first: point, values: [] };
    group.values.push(point.y);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ first, values }) => {
    if (values.length === 1) return first;
    const [y, deviation] = [mean(values), Math.sqrt(variance(values))];
    return { ...first, y, low: y - deviation, high: y + deviation };
  });
}
