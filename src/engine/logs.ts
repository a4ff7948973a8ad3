import { rmSync } from "node:fs";
import { join } from "node:path";
import { filesBelow } from "../measure/artifacts.ts";
import { type Candidate, candidates, logsOverLimit } from "../store/candidates.ts";
import { candidateFolder, change, type Run } from "./run.ts";

export function logFolder(run: Run, candidate: Pick<Candidate, "branch">): string {
  return join(candidateFolder(run, candidate), "logs");
}

export function logBytes(run: Run, candidate: Candidate): number {
  return [...filesBelow(logFolder(run, candidate))].reduce((sum, { bytes }) => sum + bytes, 0);
}

/** Keeps a run's logs and artifacts under its cap, by removing the oldest. */
export function pruneLogs(run: Run): void {
  const oldest = logsOverLimit(run.db, run.id, run.settings.log_limit_mb * 2 ** 20);
  if (oldest.length === 0) return;
  for (const candidate of oldest) rmSync(logFolder(run, candidate), { recursive: true, force: true });
  change(run, "logs_pruned", { count: oldest.length }, () => {
    for (const { id } of oldest) candidates.update(run.db, { id }, { logBytes: 0 });
  });
}
