import type { Settings } from "../../config/settings.ts";
import type { Executor, ExecutorContext } from "../job.ts";
import { localExecutor } from "./local.ts";

const EXECUTORS: Partial<Record<Settings["executor"], (context: ExecutorContext) => Promise<Executor>>> = {
  local: async ({ settings, stateDir }) => localExecutor(settings, stateDir),
  queue: async (context) => (await import("./queue/executor.ts")).queueExecutor(context),
};

export function openExecutor(context: ExecutorContext): Promise<Executor> {
  const open = EXECUTORS[context.settings.executor];
  if (!open) throw new Error(`There is no executor '${context.settings.executor}'.`);
  return open(context);
}
