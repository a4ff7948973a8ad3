import { type Fitness, type Objective, percentGain } from "../search/objectives.ts";

/** Six significant digits, but every digit of a whole number. */
export function formatNumber(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

/** Signed, with enough digits that a small gain does not read as none. */
export function formatPercent(percent: number): string {
  const digits = percent === 0 || Math.abs(percent) >= 1 ? percent.toFixed(1) : String(Number(percent.toPrecision(2)));
  return `${percent > 0 ? "+" : ""}${digits}%`;
}

/** Like `bytes 4120 (3.2% better), work 91000`. The comparison is with `reference`, where given. */
export function formatFitness(fitness: Fitness, objectives: readonly Objective[], reference?: Fitness | null): string {
  const parts = objectives.map(({ name, direction }, index) => {
    const value = fitness[index] ?? Number.NaN;
    const gain = percentGain(value, reference?.[index] ?? value, direction);
    const change = gain ? ` (${formatPercent(gain).slice(1)} ${gain > 0 ? "better" : "worse"})` : "";
    return `${name} ${formatNumber(value)}${change}`;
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
