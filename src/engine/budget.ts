import { candidatesWithLife, isCharged } from "../store/candidates.ts";
import type { RunRecord } from "../store/runs.ts";
import type { Run } from "./run.ts";

const ATTEMPTS_PER_EVALUATION = 3;
const SPARE_ATTEMPTS = 20;

/** Rejected and duplicate edits cost no budget, so this cap is what ends a run that makes nothing else. */
export function attemptsLeft(run: Run, state: RunRecord): number {
  return ATTEMPTS_PER_EVALUATION * run.settings.max_fe + SPARE_ATTEMPTS - state.attempts;
}

/** How many more items may be issued. Each item not yet charged holds its place in the budget. */
export function issuable(run: Run, state: RunRecord): number {
  const held = candidatesWithLife(run.db, run.id, "new").filter((candidate) => !isCharged(candidate)).length;
  return Math.min(run.settings.max_fe - state.totalEvals - held, attemptsLeft(run, state));
}

/** Why no further generation will be planned, if none will. */
export function stopReason(run: Run, state: RunRecord): string | undefined {
  if (state.status === "finished") return "The run is finished.";
  if (state.totalEvals >= run.settings.max_fe) return "The budget is exhausted.";
  if (attemptsLeft(run, state) <= 0) return "Too many attempts were rejected, duplicates or left unfinished.";
  if (state.search.targets.every(({ status }) => status === "frozen")) return "Every target is frozen.";
  return undefined;
}
