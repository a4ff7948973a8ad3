import type { Fitness, Objective } from "../search/objectives.ts";
import type { Random } from "../search/random.ts";

/** An earlier candidate of the same target that this author wrote. */
export interface Attempt {
  /** What the author returned as `notes`. Stored as JSON, so it must be validated when read. */
  notes: unknown;
  /** `open` is written but not yet measured. */
  status: "open" | "ok" | "failed" | "rejected" | "duplicate" | "abandoned";
  fitness: Fitness | null;
  parentFitness: Fitness | null;
}

/** Where an author may look for the code of a target. Paths are relative to the directory it is given. */
export interface TargetCode {
  files: readonly string[];
  /** The function in the first file. Without it: the files' evolve blocks, else the whole files. */
  function?: string | undefined;
}

export interface AuthorTask {
  operation: "mutate" | "crossover" | "structural" | "synergy";
  /** Holds the first parent's files, ready to edit. */
  directory: string;
  target: TargetCode;
  briefPath: string;
  objectives: readonly Objective[];
  parentFitness: Fitness;
  /** A file of the second parent, for crossover and synergy. */
  readOtherParent?: ((file: string) => Promise<Buffer | undefined>) | undefined;
  /** The most recent ones, oldest first. */
  attempts: readonly Attempt[];
  random: Random;
  signal: AbortSignal;
}

export type AuthorResult =
  | { kind: "edited"; summary: string; notes?: unknown }
  /** The author has no new variant of this parent to offer. */
  | { kind: "declined"; reason: string };

/** Writes variants. An author only edits files: git, policy, measuring and selection are the engine's. */
export interface Author {
  name: string;
  /** Why this author can never work on a target, if so. */
  whyUnfit?(directory: string, target: TargetCode): Promise<string | undefined>;
  write(task: AuthorTask): Promise<AuthorResult>;
}
