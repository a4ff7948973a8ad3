import { type Fitness, type Objective, percentGain } from "./objectives.ts";

/** Eight significant digits, since the last gains in a score are small, and every digit of a whole number. */
export function formatNumber(value: number, digits = 8): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(digits)));
}

/** A metric's value. Past four digits, one that is noisy shows only noise, and a clock's always is. */
export function formatMetric(name: string, value: number, noisy = false): string {
  return formatNumber(value, noisy || /^(?:wall_seconds|cpu_seconds|peak_rss_mb)$/.test(name) ? 4 : undefined);
}

/** Signed, with enough digits that a small gain does not read as none. */
export function formatPercent(percent: number): string {
  const digits = percent === 0 || Math.abs(percent) >= 1 ? percent.toFixed(1) : String(Number(percent.toPrecision(2)));
  return `${percent > 0 ? "+" : ""}${digits}%`;
}

/** Like `bytes 4120 (3.2% better), work 91000`. The comparison is with `reference`, where given. */
export function formatFitness(
  fitness: Fitness,
  objectives: readonly Objective[],
  reference?: Fitness | null,
  noisy = false,
): string {
  const parts = objectives.map(({ name, direction }, index) => {
    const value = fitness[index] ?? Number.NaN;
    const gain = percentGain(value, reference?.[index] ?? value, direction);
    const change = gain ? ` (${formatPercent(gain).slice(1)} ${gain > 0 ? "better" : "worse"})` : "";
    return `${name} ${formatMetric(name, value, noisy)}${change}`;
  });
  return parts.join(", ");
}

/** In the currency of the user's prices, whichever that is. */
export function formatCost(cost: number): string {
  return cost === 0 || cost >= 0.1 ? cost.toFixed(2) : String(Number(cost.toPrecision(2)));
}

export function formatDuration(seconds: number): string {
  if (seconds < 100) return `${Math.round(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Like `+12.5% (interval +8.1% to +16.7%)`. Empty where there is no percentage. */
export function formatGain({
  percent,
  ci_low,
  ci_high,
}: Record<"percent" | "ci_low" | "ci_high", number | null>): string {
  if (percent === null) return "";
  if (ci_low === null || ci_high === null) return formatPercent(percent);
  const interval =
    ci_low === ci_high ? "the same in every run" : `interval ${formatPercent(ci_low)} to ${formatPercent(ci_high)}`;
  return `${formatPercent(percent)} (${interval})`;
}
