interface Job {
  result: Promise<unknown>;
  controller: AbortController;
  waiters: number;
}

export interface Patience {
  /** Infinity waits to the end. */
  seconds: number;
  /** Cancels the call, and with it the work unless another call waits for it too. */
  signal: AbortSignal;
}

export const STILL_RUNNING = Symbol("still running");

/** Work that can outlast the call that started it, because hosts time out long calls. */
export class Jobs {
  readonly #jobs = new Map<string, Job>();

  /** Starts the work unless it is under way, and waits for it. A result is kept until a call has collected it. */
  async wait<T>(
    key: string,
    work: (signal: AbortSignal) => Promise<T>,
    { seconds, signal }: Patience,
  ): Promise<T | typeof STILL_RUNNING> {
    signal.throwIfAborted();
    const job = this.#jobs.get(key) ?? this.#start(key, work);
    const done = new AbortController();
    const interrupted = new Promise<typeof STILL_RUNNING>((resolve) => {
      const timer = Number.isFinite(seconds) ? setTimeout(resolve, seconds * 1000, STILL_RUNNING) : undefined;
      signal.addEventListener("abort", () => resolve(STILL_RUNNING), { signal: done.signal });
      done.signal.addEventListener("abort", () => clearTimeout(timer));
    });
    const collected = (job.result as Promise<T>).finally(() => {
      if (!done.signal.aborted) this.#forget(key, job);
    });
    job.waiters++;
    const result = await Promise.race([collected, interrupted]).finally(() => {
      done.abort();
      job.waiters--;
    });
    if (signal.aborted && job.waiters === 0) await this.#cancel(key, job);
    signal.throwIfAborted();
    return result;
  }

  async cancelAll(keyPrefix = ""): Promise<void> {
    const chosen = [...this.#jobs].filter(([key]) => key.startsWith(keyPrefix));
    await Promise.all(chosen.map(([key, job]) => this.#cancel(key, job)));
  }

  #start(key: string, work: (signal: AbortSignal) => Promise<unknown>): Job {
    const controller = new AbortController();
    const job = { result: work(controller.signal), controller, waiters: 0 };
    this.#jobs.set(key, job);
    return job;
  }

  #forget(key: string, job: Job): void {
    if (this.#jobs.get(key) === job) this.#jobs.delete(key);
  }

  async #cancel(key: string, job: Job): Promise<void> {
    this.#forget(key, job);
    job.controller.abort();
    await Promise.allSettled([job.result]);
  }
}
