/** In percent, positive when better. Null where there is no percentage or no interval. */
export interface Gain {
  percent: number | null;
  ci_low: number | null;
  ci_high: number | null;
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
  /** One commit on the seed with the smallest diff, if that is smaller than the result. */
  branch: string | null;
  improvement: Record<string, Gain> | null;
  note: string;
  benchmarkRuns: number;
  maxRuns: number;
}
