import { join } from "node:path";
import { removeWorktrees, switchWorktree } from "../../git/worktree.ts";
import type { Job, JobResult, Place, Site } from "../../measure/job.ts";
import { inPairOrder } from "../../measure/pairs.ts";
import { runJob } from "../../measure/runner.ts";
import { benchAt, Side, sampleSeed } from "../../measure/side.ts";
import { type InstanceResult, runInstance } from "../../measure/suite.ts";
import { watchFiles } from "../../measure/written/watch.ts";
import type { InstanceReport, NodeOrder } from "./files.ts";

const NO_SAMPLES = { kind: "fixed", samples: 0 } as const;

export interface Allocation {
  place: Place;
  signal: AbortSignal;
  task: number;
  /** From here on, running out of time or memory is the variant's doing. */
  begin(): void;
}

/** The checks of a suite's job. The parent is built too, for the tasks of the arrays to run. */
async function runChecksOnly(job: Job, { place, signal }: Allocation): Promise<JobResult> {
  const task = { ...job.task, repeat: NO_SAMPLES };
  const outcome = await runJob({ ...job, task, parent: undefined }, place, signal);
  if (!job.parent || outcome.sites[0]?.failure) return outcome;
  const parent = new Side(job.parent.site, { job, place, signal, outcome });
  parent.result.failure = await parent.reuseOrBuild(job.parent.checks);
  await parent.keepBuilt();
  return { ...outcome, parent: await parent.close() };
}

async function runOneInstance(
  { job, first, pin, sample }: NodeOrder & { kind: "instances" },
  { place, signal, task }: Allocation,
): Promise<InstanceReport> {
  const index = first + task;
  const [site, instance] = [job.sites[0], job.settings.suite?.instances[index]];
  if (!site || instance === undefined) throw new Error(`The suite has no instance ${index}.`);
  const own = { ...site, logDir: site.logDir && join(site.logDir, `instance-${index}`) };
  const seeded = { ...place, env: { ...place.env, EVO_SEED: sampleSeed(job, sample) } };
  const changes = watchFiles(site.worktree.root, site.watched);
  const results = new Map<Site, InstanceResult>();
  for (const where of job.parent ? inPairOrder(job, sample + index, job.parent.site, own) : [own])
    results.set(where, await runInstance(benchAt(where, job, seeded, signal), instance, pin, job.pins.benchmark));
  const result = results.get(own);
  if (!result) throw new Error("The variant's instance did not run.");
  return { machine: place.machine, result, parent: job.parent && results.get(job.parent.site), changed: changes() };
}

/** Checking out here, and not before submitting, gives a retried job clean files too. */
export async function carryOut(order: NodeOrder, allocation: Allocation): Promise<JobResult | InstanceReport> {
  if (order.kind === "instances") {
    allocation.begin();
    return runOneInstance(order, allocation);
  }
  for (const [index, { worktree, commit }] of order.job.sites.entries()) {
    if (order.fresh[index]) removeWorktrees(worktree.repo, worktree.root);
    await switchWorktree(worktree, commit);
  }
  allocation.begin();
  if (order.kind === "checks") return runChecksOnly(order.job, allocation);
  return runJob(order.job, allocation.place, allocation.signal);
}
