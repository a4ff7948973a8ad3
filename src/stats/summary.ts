export function mean(values: readonly number[]): number {
  // Summed as offsets from the first, so that equal values have exactly that mean.
  const origin = values[0] ?? Number.NaN;
  return origin + values.reduce((sum, value) => sum + (value - origin), 0) / values.length;
}

export function geometricMean(values: readonly number[]): number {
  // Relative to the first, so that equal values have exactly that mean.
  const origin = values[0] ?? Number.NaN;
  return origin * Math.exp(mean(values.map((value) => Math.log(value / origin))));
}

/** The sample variance. Zero for fewer than two values. */
export function variance(values: readonly number[]): number {
  if (values.length < 2) return 0;
  const centre = mean(values);
  return values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (values.length - 1);
}

/** One objective's values out of samples that hold one value per objective. */
export function column(samples: readonly (readonly number[])[], index: number): number[] {
  return samples.map((sample) => sample[index] ?? Number.NaN);
}

export function columnMeans(samples: readonly (readonly number[])[]): number[] {
  return (samples[0] ?? []).map((_, index) => mean(column(samples, index)));
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return mean(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1));
}
