import { expect, onTestFinished, vi } from "vitest";
import { evo } from "../support/evo.ts";
import { isolatedEnv, write } from "../support/scratch.ts";
import { startShellRun } from "../support/shell-run.ts";

export const until = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });

/** A benchmark that notes its worker, and with `HOLD` set waits for the file `go`. */
export const HOLDING = `echo "$WHO" >> "$OUT/trace"
while [ -n "$HOLD" ] && [ ! -e "$OUT/go" ]; do sleep 0.1; done
echo "score: $V"`;

export async function startQueueRun(url, settings = {}, project = {}) {
  const run = await startShellRun(
    { executor: "queue", leader_repeats: 0, min_batch: 4, ...settings },
    { ...project, env: { EVO_BROKER_URL: url } },
  );
  return {
    ...run,
    worker: (name, { args = [], env = {} } = {}) => startWorker(url, name, args, { OUT: run.out, ...env }),
    release: () => write(run.out, { go: "" }),
    status: () => run.call("evo_get_status"),
  };
}

/** Resolves once it is attached. */
export async function startWorker(url, name, args = [], extra = {}) {
  const env = isolatedEnv({ EVO_BROKER_URL: url, WHO: name, ...extra });
  const child = evo(["worker", "--name", name, ...args], { cwd: env.HOME, env });
  let log = "";
  child.stderr.on("data", (data) => {
    log += data;
  });
  const stop = async (signal) => {
    child.kill(signal);
    return await child;
  };
  onTestFinished(() => stop("SIGKILL"));
  await until(() => expect(log).toContain("Attached"));
  return { pid: child.pid, home: env.HOME, log: () => log, stop };
}
