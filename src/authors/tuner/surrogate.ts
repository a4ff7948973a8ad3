import { type Dimension, median, type Point, type Trial } from "./history.ts";

export interface Forecast {
  /** Per objective, the change from the parent in units of a typical change: negative is better. */
  change: number[];
  /** The standard deviation of those. */
  doubt: number;
}

const MAX_OBSERVATIONS = 64;

/**
 * A Gaussian process around the parent: a quadratic with cross terms, for coupled knobs, plus a smooth remainder.
 * It is fitted to differences between child and parent, which stay valid when other targets shift the totals.
 */
export function fitSurrogate(
  dimensions: readonly Dimension[],
  parent: Point,
  steps: readonly number[],
  trials: readonly Trial[],
  objectiveCount: number,
): (point: Point) => Forecast {
  const featuresOf = featureMap(dimensions, parent, steps);
  const observations = trials
    .filter(({ change, status }) => change || status === "open")
    .map(({ from, to, change }) => ({ from: featuresOf(from), to: featuresOf(to), change }))
    .map((move) => ({ ...move, remoteness: Math.max(dot(move.from, move.from), dot(move.to, move.to)) }))
    .reverse()
    .sort((a, b) => a.remoteness - b.remoteness)
    .slice(0, MAX_OBSERVATIONS);
  // An open sibling counts as a move that gained nothing, which steers this one elsewhere.
  const columns = Array.from({ length: objectiveCount }, (_, objective) => {
    const changes = observations.map(({ change }) => change?.[objective] ?? 0);
    const typical = median(changes.map(Math.abs).filter((size) => size > 0)) ?? 1;
    return changes.map((change) => Math.max(-1e6, Math.min(1e6, change / typical)));
  });

  const factor: number[][] = [];
  const covariances = (from: number[], to: number[], count: number): number[] =>
    observations
      .slice(0, count)
      .map((o) => kernel(to, o.to) - kernel(to, o.from) - kernel(from, o.to) + kernel(from, o.from));
  for (const [index, { from, to, change, remoteness }] of observations.entries()) {
    const row = covariances(from, to, index + 1);
    const size = Math.max(...columns.map((column) => Math.abs(column[index] ?? 0)));
    // A local model cannot explain cliffs or distant ground, so those count as noisy.
    const noise = (change ? 0.002 : 0.5) + (0.05 * size) ** 2 + (0.01 * remoteness) ** 3;
    const solved = solveLower(factor, row);
    factor.push([...solved, Math.sqrt(Math.max(0, (row[index] ?? 0) - dot(solved, solved)) + noise)]);
  }
  const whitened = columns.map((column) => solveLower(factor, column));
  const surprise = whitened.reduce((sum, column) => sum + dot(column, column), 0) / objectiveCount;
  const amplitude = (surprise + 1) / (observations.length + 1);

  const centre = featuresOf(parent);
  const atCentre = observations.map((o) => kernel(centre, o.to) - kernel(centre, o.from));
  return (point) => {
    const at = featuresOf(point);
    const row = observations.map((o, index) => kernel(at, o.to) - kernel(at, o.from) - (atCentre[index] ?? 0));
    const solved = solveLower(factor, row);
    const prior = kernel(at, at) - 2 * kernel(at, centre) + kernel(centre, centre);
    return {
      change: whitened.map((column) => dot(solved, column)),
      doubt: Math.sqrt(Math.max(1e-9, prior - dot(solved, solved)) * amplitude),
    };
  };
}

/** Offsets from the parent in steps. An unordered knob has one feature for each choice but the parent's. */
function featureMap(
  dimensions: readonly Dimension[],
  parent: Point,
  steps: readonly number[],
): (point: Point) => number[] {
  const features = dimensions.flatMap(({ domain }, index): ((point: Point) => number)[] => {
    if (!domain.ordered) {
      const others = domain.values?.filter((value) => value !== parent[index]) ?? [];
      return others.map((value) => (point) => Number(point[index] === value));
    }
    const centre = domain.position(parent[index] ?? 0);
    return [(point) => (domain.position(point[index] ?? 0) - centre) / (steps[index] ?? 1)];
  });
  return (point) => features.map((feature) => feature(point));
}

function kernel(a: readonly number[], b: readonly number[]): number {
  let linear = 0;
  let squares = 0;
  let distance = 0;
  for (let index = 0; index < a.length; index++) {
    const x = a[index] ?? 0;
    const y = b[index] ?? 0;
    linear += x * y;
    squares += x * x * y * y;
    distance += (x - y) * (x - y);
  }
  return linear + 0.25 * squares + (0.1 / a.length) * linear * linear + 0.2 * Math.exp(-distance / 4);
}

/** Forward substitution through the rows of a Cholesky factor. */
function solveLower(factor: readonly number[][], right: readonly number[]): number[] {
  const solved: number[] = [];
  for (const row of factor) {
    const index = solved.length;
    solved.push(((right[index] ?? 0) - dot(solved, row)) / (row[index] ?? 1));
  }
  return solved;
}

/** Over the length of `a`. */
function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += (a[index] ?? 0) * (b[index] ?? 0);
  return sum;
}
