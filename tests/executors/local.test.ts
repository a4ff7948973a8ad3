import { expect, onTestFinished, test, vi } from "vitest";
import { executorContract, open } from "./contract.ts";

const setUp = () => ({ settings: { executor: "local" } });

executorContract(setUp);

test("a job that waited long for the machine says why", async () => {
  const { executor, variant, jobOf, run } = await open(setUp);
  const job = jobOf([await variant("V=50")]);
  expect((await run(job)).warnings ?? []).toEqual([]);

  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const { queued } = await executor.withTurn(new AbortController().signal, async () => {
    const waiting = run(job);
    vi.advanceTimersByTime(60_000);
    return { queued: waiting };
  });
  expect((await queued).warnings).toEqual([expect.stringContaining("wait for their turn on this machine")]);
});
