import { recordAuthorship } from "../engine/authorship.ts";
import { evaluate } from "../engine/evaluate.ts";
import { finish } from "../engine/finish.ts";
import { STILL_RUNNING } from "../engine/jobs.ts";
import { directoryOf, worktreeOf } from "../engine/pool.ts";
import { rejectEdit } from "../engine/reported.ts";
import { type Run, seedOf, stateOf, targetSpecs, withRunLock } from "../engine/run.ts";
import { freezeTarget } from "../engine/targets.ts";
import { EvoError } from "../errors.ts";
import { switchWorktree } from "../git/worktree.ts";
import { type Candidate, isCharged } from "../store/candidates.ts";
import type { RunResult } from "../store/runs.ts";
import type { Author } from "./author.ts";
import { targetCode, taskFor } from "./task.ts";
import { nextWork } from "./tuning.ts";

export type LoopEvent =
  { kind: "working"; activity: string } | { kind: "settled"; candidate: Candidate } | { kind: "notice"; text: string };

export interface Loop {
  run: Run;
  author: Author;
  signal: AbortSignal;
  onEvent(event: LoopEvent): void;
}

function ended<T>(result: T | typeof STILL_RUNNING): T {
  if (result === STILL_RUNNING) throw new Error("A wait without a limit ended early.");
  return result;
}

async function measure({ run, signal, onEvent }: Loop, item: Candidate): Promise<Candidate> {
  onEvent({ kind: "working", activity: `measuring ${item.branch}` });
  const { candidate } = ended(await evaluate(run, item, undefined, { signal, seconds: Number.POSITIVE_INFINITY }));
  onEvent({ kind: "settled", candidate });
  return candidate;
}

async function freeze({ run, onEvent }: Loop, targetId: string, reason: string): Promise<void> {
  await withRunLock(run, () => freezeTarget(run, targetId, reason));
  onEvent({ kind: "notice", text: `Target ${targetId} is frozen. ${reason}` });
}

/** Finds out before the first benchmark, which may take hours, whether the author can work here at all. */
async function setAsideUnfitTargets(loop: Loop, seed: Candidate): Promise<void> {
  const { run, author } = loop;
  const targets = targetSpecs(run);
  if (targets.length === 0) throw new EvoError("The run has no target.", "Pass --target, or list targets in evo.yaml.");
  const worktree = worktreeOf(run, seed);
  await switchWorktree(worktree, seed.commit);
  const unfit = new Map<string, string>();
  for (const target of targets) {
    const reason = await author.whyUnfit?.(directoryOf(worktree), await targetCode(run, target, seed.commit));
    if (reason) unfit.set(target.id, reason);
  }
  if (unfit.size === targets.length)
    throw new EvoError([...unfit.values()].join(" "), "Choose another target or author.");
  for (const [id, reason] of unfit) await freeze(loop, id, reason);
}

async function ensureBaseline(loop: Loop): Promise<void> {
  const seed = seedOf(loop.run);
  if (isCharged(seed)) return;
  await setAsideUnfitTargets(loop, seed);
  const { status, reason, feedback } = await measure(loop, seed);
  if (status !== "ok") {
    throw new EvoError(
      `The baseline failed. ${reason}\n${feedback ?? ""}`,
      "\nMend that and run again; `evo measure` tries it once.",
    );
  }
}

async function workOn(loop: Loop, item: Candidate): Promise<void> {
  const { run, author, signal } = loop;
  if (item.needsEdit) {
    loop.onEvent({ kind: "working", activity: `writing ${item.branch}` });
    const written = await author.write(await taskFor(run, item, author.name, signal));
    if (written.kind === "declined") {
      await rejectEdit(run, item, written.reason);
      if (item.operation === "mutate" && item.targetId) await freeze(loop, item.targetId, written.reason);
      return;
    }
    recordAuthorship(run, item, { author: author.name, summary: written.summary, notes: written.notes ?? null });
  }
  await measure(loop, item);
}

/** Drives a run to its verdict with no agent host, through the same engine calls that a host would make. */
export async function runUnattended(loop: Loop): Promise<RunResult> {
  const { run, signal, onEvent } = loop;
  const { result } = stateOf(run);
  if (result) return result;
  await ensureBaseline(loop);
  let batch = await nextWork(run, signal);
  for (; "items" in batch; batch = await nextWork(run, signal)) {
    for (const item of batch.items) {
      signal.throwIfAborted();
      await workOn(loop, item);
    }
  }
  onEvent({ kind: "notice", text: batch.done });
  onEvent({ kind: "working", activity: "verifying the winner" });
  return ended(await finish(run, { verify: true }, { signal, seconds: Number.POSITIVE_INFINITY }));
}
