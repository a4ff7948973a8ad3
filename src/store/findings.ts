import type { Difference } from "../stats/paired.ts";

/** The typical value of each side, in the pairs that a difference rests on. */
export interface SideBySide {
  parent: number;
  variant: number;
  /** How many pairs were left out, as they met a spike. */
  spikes: number;
}

/** A variant against its parent. Each list has one entry per objective. */
export interface Comparison {
  differences: Difference[];
  /** Zero when the parent was not run beside it, and its stored values stood in. */
  pairs: number;
  sideBySide?: SideBySide[];
  /** The worst and the best cases, of a benchmark that has several. */
  cases?: Record<string, Difference[]>;
}

/** In percent, positive when better. Null where there is no percentage or no interval. */
export interface Gain {
  percent: number | null;
  ci_low: number | null;
  ci_high: number | null;
}

/** The public form of a difference. An exact tie is `unclear`, with an interval from 0 to 0. */
export interface JudgedGain extends Gain {
  finding: "better" | "worse" | "unclear";
}

export function judgedGain({ finding, percent, low, high }: Difference): JudgedGain {
  return { percent, ci_low: low, ci_high: high, finding: finding === "same" ? "unclear" : finding };
}

/** A metric that is no objective, and that verification showed to differ. `after` is null if it is no longer printed. */
export interface MovedMetric {
  name: string;
  before: number;
  after: number | null;
}

/** The holdout runs once on each side. Without values, it only passed or failed. */
export interface HoldoutOutcome {
  passed: boolean;
  seed_obj: number[] | null;
  best_obj: number[] | null;
}

/** Some hunks of the winner's diff that stand or fall together. */
export interface AblatedPart {
  /** Like `src/a.c:10-14`, in the winner's files. */
  places: string[];
  excerpt: string;
  lines: number;
  /** `required`: the program breaks without it. `not measured`: the cap on runs was reached. */
  finding: "contributes" | "idle" | "required" | "not measured";
  /** The winner's gain over the winner without this part. */
  contribution: Record<string, Gain> | null;
  /** Whether the smallest diff leaves it out. */
  dropped: boolean;
}

export interface Ablation {
  winnerId: number;
  parts: AblatedPart[];
  /** One commit with the smallest diff, if that is smaller than the result. */
  branch: string | null;
  improvement: Record<string, Gain> | null;
  note: string;
  benchmarkRuns: number;
  maxRuns: number;
}
