import type { Turn } from "../measure/job.ts";
import { Line } from "../store/lock.ts";
import { withTurn } from "./measuring.ts";
import type { Run } from "./run.ts";

/** Like `withTurn`, but this process's candidates are served in order, each the moment that the last is done. */
export async function withQueuedTurn<T>(run: Run, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T> {
  // Other executors have queues of their own, and more room than this machine.
  if (run.settings.executor !== "local") return withTurn(run, signal, work);
  const { gpus, parallel_evals: turns = Math.max(1, gpus.length) } = run.settings;
  const line = await run.session.remembered(`line ${run.id}`, async () => new Line(turns));
  const leave = await line.enter(signal);
  try {
    return await withTurn(run, signal, work);
  } finally {
    leave();
  }
}
