import type { Database } from "./database.ts";
import { Table } from "./table.ts";

/** One Slurm job or job array, with its retries. It is stored before it is submitted. */
export interface SlurmJob {
  /** Unique for all time. It names the job's folder and, with the attempt, the job in Slurm. */
  name: string;
  runId: string;
  /** What is being measured, by which a restarted coordinator finds it. Null once nobody wants the result. */
  key: string | null;
  /** Which of the jobs for that key this is. */
  step: string;
  /** The worktree that it stands for. Two jobs for one worktree must not overlap. */
  worktree: string;
  attempt: number;
  /** The tasks that have no result yet. A job that is no array has the one task 0. */
  tasks: number[];
  /** Null until sbatch has answered for this attempt. */
  jobId: string | null;
  createdAt: number;
}

export const slurmJobs = new Table<SlurmJob>("slurm_jobs", {
  name: "plain",
  runId: "plain",
  key: "plain",
  step: "plain",
  worktree: "plain",
  attempt: "plain",
  tasks: "json",
  jobId: "plain",
  createdAt: "plain",
});

export function slurmJobsOf(db: Database, runId: string): SlurmJob[] {
  return slurmJobs.all(db, "WHERE run_id = ? ORDER BY created_at", runId);
}

export function deleteSlurmJob(db: Database, name: string): void {
  db.statement("DELETE FROM slurm_jobs WHERE name = ?").run(name);
}
