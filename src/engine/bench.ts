import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { recordSetup, setupProducts, type Worktree } from "../git/worktree.ts";
import { type Bench, type Failure, runChecks } from "../measure/stages.ts";
import type { Candidate } from "../store/candidates.ts";
import { withLock } from "../store/lock.ts";
import { directoryOf } from "./pool.ts";
import { candidateFolder, type Run } from "./run.ts";

export function benchFor(run: Run, candidate: Candidate, worktree: Worktree, signal: AbortSignal): Bench {
  const logDir = candidateFolder(run, candidate);
  mkdirSync(logDir, { recursive: true });
  return { settings: run.settings, directory: directoryOf(worktree), logDir, signal };
}

/** Everything before the benchmark, in a clean worktree. */
export async function prepare(bench: Bench, worktree: Worktree): Promise<Failure | undefined> {
  if (bench.settings.setup_cmd && !setupProducts(worktree)) {
    const failure = await runChecks(bench, ["setup"]);
    if (failure) return failure;
    await recordSetup(worktree);
  }
  return runChecks(bench, ["build", "quick", "test"]);
}

/** Benchmarks that share a machine disturb each other's timing, so they take turns across all runs and processes. */
export function withMachine<T>(run: Run, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  return withLock(join(run.session.stateDir, "locks", "machine"), work, signal);
}
