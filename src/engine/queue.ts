import type { Turn } from "../measure/job.ts";
import { Line } from "../store/lock.ts";
import { withTurn } from "./measuring.ts";
import type { Run } from "./run.ts";

const SUBMITTED_AT_ONCE = 2;

/** Like `withTurn`, but this process's candidates are served in order, each the moment that the last is done. */
export async function withQueuedTurn<T>(run: Run, signal: AbortSignal, work: (turn: Turn) => Promise<T>): Promise<T> {
  // Other executors have queues of their own, and more room than this machine.
  if (run.settings.executor !== "local") return withTurn(run, signal, work);
  const { gpus, parallel_evals: turns = Math.max(1, gpus.length) } = run.settings;
  const line = await run.session.remembered(`line ${run.id}`, async () => new Line(turns));
  return inLine(line, signal, () => withTurn(run, signal, work));
}

/** When many items come at once, the first are sent off while the rest wait, rather than all being slow together. */
export async function inOrderOfComing<T>(run: Run, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  return inLine(await run.session.remembered("submitting", async () => new Line(SUBMITTED_AT_ONCE)), signal, work);
}

async function inLine<T>(line: Line, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  const leave = await line.enter(signal);
  try {
    return await work();
  } finally {
    leave();
  }
}
