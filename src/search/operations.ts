export const OPERATIONS = ["mutate", "crossover", "structural", "synergy"] as const;
export type Operation = (typeof OPERATIONS)[number];

export const STRUCTURAL_OPS = [
  "insert",
  "merge",
  "decouple",
  "split",
  "extract",
  "parallelize",
  "pipeline",
  "stratify",
  "cache",
] as const;
export type StructuralOp = (typeof STRUCTURAL_OPS)[number];
