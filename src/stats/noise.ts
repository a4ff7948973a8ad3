import { column, mean, variance } from "./summary.ts";

/** How one objective varied over repeats of the seed. */
export interface Spread {
  mean: number;
  deviation: number;
}

export function spreadsOf(samples: readonly (readonly number[])[]): Spread[] {
  return (samples[0] ?? []).map((_, index) => {
    const values = column(samples, index);
    return { mean: mean(values), deviation: Math.sqrt(variance(values)) };
  });
}

export function isDeterministic(noise: readonly Spread[]): boolean {
  return noise.every(({ deviation }) => deviation === 0);
}

/** The deviation to expect of one sample near `value`. Noise mostly scales with what is measured, as in timing. */
export function deviationAt(spread: Spread | undefined, value: number): number {
  if (!spread) return 0;
  return spread.mean > 0 && value > 0 ? (spread.deviation * value) / spread.mean : spread.deviation;
}
