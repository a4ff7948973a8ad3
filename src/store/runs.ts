import type { Pins } from "../base/pin.ts";
import type { Settings } from "../config/settings.ts";
import type { TargetSpec } from "../config/target.ts";
import type { Repository } from "../git/repository.ts";
import type { SearchState } from "../search/state.ts";
import type { Spread } from "../stats/noise.ts";
import type { Pair } from "../stats/paired.ts";
import type { Database } from "./database.ts";
import type { Ablation, Gain, HoldoutOutcome, JudgedGain, MovedMetric } from "./findings.ts";
import { Table } from "./table.ts";

export type Verdict = "improved" | "no_improvement" | "unverified";

export interface RunResult {
  verdict: Verdict;
  reason: string;
  /** What ended the search. */
  stopReason: string;
  /** The variant that the caller asked to verify, which need not be the one handed back. */
  askedId: number;
  winnerId: number;
  /** The author's own subject and remarks for the commit. */
  message?: string | undefined;
  resultBranch: string | null;
  resultCommit: string | null;
  seedFitness: number[];
  winnerFitness: number[];
  improvement: Record<string, Gain>;
  /** The objectives in which it is worse than the seed. */
  tradeOff: string[];
  /** Reasons to distrust the gain. */
  flags: string[];
  /** The rest is missing from runs that finished before it was recorded, and where nothing was verified. */
  inconclusive?: boolean;
  holdout?: HoldoutOutcome | undefined;
  /** What checked that the winner is correct, in words. */
  checks?: string[];
  movedMetrics?: MovedMetric[];
  /** By case and objective, the worst first. */
  cases?: Record<string, Record<string, JudgedGain>> | undefined;
  /** The changed lines that no test or comparison ran, like `src/a.py:10-14`. Missing where that is not known. */
  untested?: string[] | undefined;
  /** What a further round of verification would add to. */
  evidence?: { variantId: number; pairs: Pair[]; rounds: number; chosen: boolean };
}

/** What measuring the seed taught the engine about the benchmark. */
export interface Baseline {
  pins: Pins;
  noise: Spread[];
  /** How many the noise rests on. Zero when a host reported the baseline and the engine could not repeat it. */
  samples: number;
  /** The whole benchmark command, by the engine's clock. */
  seconds: number;
  /** The machine that measured it, and the others that have given the same values since. */
  machine: string | null;
  alike?: string[];
  /** By objective: what was read, and from where. */
  origins?: string[];
  /** Tracked files that the seed's own commands write, from the top of the repository. */
  rewritten: string[];
  /** By target file: whether the benchmark noticed when it was broken. */
  noticed: Record<string, boolean>;
}

export interface RunRecord {
  id: string;
  repo: Repository;
  settings: Settings;
  refPrefix: string;
  /** Relative to the project folder. */
  memoryDir: string;
  headCommit: string;
  seedCommit: string;
  status: "active" | "finished";
  /** The generation that is open, or else the next one to be planned. */
  generation: number;
  totalEvals: number;
  /** Items issued plus resubmissions. Free outcomes count here, so that every loop ends. */
  attempts: number;
  benchmarkRuns: number;
  /** No longer used. The column cannot be left empty. */
  spareRepeats: number;
  /** Why nothing is measured until the machine works again. */
  pause: string | null;
  search: SearchState;
  baseline: Baseline | null;
  warnings: string[];
  result: RunResult | null;
  ablation: Ablation | null;
  /** Set while git refs and memory files lag behind the database. */
  unpublished: boolean;
  /** When the run began, in ms since the epoch, moved on by any time that it lay idle before a resume. */
  clockStart: number;
  createdAt: string;
}

export interface TargetRecord {
  runId: string;
  id: string;
  spec: TargetSpec;
  frozenReason: string | null;
}

export const runs = new Table<RunRecord>("runs", {
  id: "plain",
  repo: "json",
  settings: "json",
  refPrefix: "plain",
  memoryDir: "plain",
  headCommit: "plain",
  seedCommit: "plain",
  status: "plain",
  generation: "plain",
  totalEvals: "plain",
  attempts: "plain",
  benchmarkRuns: "plain",
  spareRepeats: "plain",
  pause: "plain",
  search: "json",
  baseline: "json",
  warnings: "json",
  result: "json",
  ablation: "json",
  unpublished: "boolean",
  clockStart: "plain",
  createdAt: "plain",
});

export const targets = new Table<TargetRecord>("targets", {
  runId: "plain",
  id: "plain",
  spec: "json",
  frozenReason: "plain",
});

export function findRun(db: Database, id: string): RunRecord | undefined {
  return runs.first(db, "WHERE id = ?", id);
}

/** Newest first. */
export function allRuns(db: Database): RunRecord[] {
  return runs.all(db, "ORDER BY rowid DESC");
}

export function targetsOf(db: Database, runId: string): TargetRecord[] {
  return targets.all(db, "WHERE run_id = ? ORDER BY rowid", runId);
}

/** Adds to a counter in place, so that concurrent writers cannot lose an update. Returns the new value. */
export function addTo(
  db: Database,
  runId: string,
  counter: "total_evals" | "attempts" | "benchmark_runs",
  amount: number,
): number {
  const sql = `UPDATE runs SET ${counter} = ${counter} + ? WHERE id = ? RETURNING ${counter}`;
  return Number(db.statement(sql).pluck().get(amount, runId));
}
