import { hostname } from "node:os";
import { join } from "node:path";
import { EvoError } from "../base/errors.ts";
import { lockAny } from "../base/lock.ts";
import type { Settings } from "../config/settings.ts";
import { runJob } from "../measure/runner.ts";
import type { Executor } from "./executor.ts";

/** A free machine is had within this time. */
const NO_QUEUE_MS = 10;
const LONG_QUEUE_MS = 30_000;
const QUEUED =
  "Evaluations are slow because they wait for their turn on this machine, which another run or process of Evo is using. Benchmarks take turns so that they do not disturb each other.";

/**
 * The devices that `gpus` names. Like CUDA's own numbers, these count within CUDA_VISIBLE_DEVICES where that is set, so
 * no benchmark gets a GPU that the user was not given. A number past the list's end may be one of its entries.
 */
export function grantedGpus(gpus: readonly string[], visible: string | undefined): string[] {
  if (visible === undefined) return [...gpus];
  const listed = visible.split(",").map((device) => device.trim());
  // CUDA stops reading at the first entry that names no device, such as -1.
  const end = listed.findIndex((device) => !/^(?:\d+$|GPU-|MIG-)/.test(device));
  const given = end < 0 ? listed : listed.slice(0, end);
  const named = gpus.flatMap((entry) => entry.split(","));
  const arePlaces = named.every((gpu) => /^\d+$/.test(gpu) && Number(gpu) < given.length);
  if (arePlaces) return gpus.map((entry) => entry.replace(/\d+/g, (place) => given[Number(place)] ?? place));
  if (named.every((gpu) => given.includes(gpu))) return [...gpus];
  throw new EvoError(
    `gpus is [${gpus.join(", ")}], but CUDA_VISIBLE_DEVICES is "${visible}", and gpus counts within that from 0.`,
    given.length > 0
      ? `Use numbers below ${given.length}, or change the variable.`
      : "Remove gpus, or change the variable.",
  );
}

/**
 * Benchmarks that share a machine disturb each other's timing, so they take turns across all runs and processes.
 * `parallel_evals` adds turns, and `gpus` makes each GPU a turn of its own.
 */
export async function withMachine<T>(
  { gpus: asked, parallel_evals }: Pick<Settings, "gpus" | "parallel_evals">,
  stateDir: string,
  signal: AbortSignal,
  work: (env: Record<string, string>) => Promise<T>,
): Promise<T> {
  const gpus = grantedGpus(asked, process.env.CUDA_VISIBLE_DEVICES);
  const count = parallel_evals ?? Math.max(1, gpus.length);
  const turns = Array.from({ length: count }, (_, index) => {
    const gpu = gpus[index % gpus.length];
    const name =
      gpu === undefined ? `machine-${index}` : `gpu-${encodeURIComponent(gpu)}-${Math.floor(index / gpus.length)}`;
    return { path: join(stateDir, "locks", name), gpu };
  });
  const { index, release } = await lockAny(
    turns.map(({ path }) => path),
    signal,
  );
  try {
    const gpu = turns[index]?.gpu;
    return await work(gpu === undefined ? {} : { CUDA_VISIBLE_DEVICES: gpu });
  } finally {
    release();
  }
}

export function localExecutor(settings: Settings, stateDir: string): Executor {
  return {
    withTurn(signal, work) {
      const askedAt = performance.now();
      return withMachine(settings, stateDir, signal, (env) => {
        const waitedMs = performance.now() - askedAt;
        return work({
          waited: waitedMs > NO_QUEUE_MS,
          async run(job) {
            const result = await runJob(job, { env, machine: hostname() }, signal);
            return waitedMs > LONG_QUEUE_MS ? { ...result, warnings: [...(result.warnings ?? []), QUEUED] } : result;
          },
        });
      });
    },
  };
}
