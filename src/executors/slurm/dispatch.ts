import { createHash } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { EvoError } from "../../base/errors.ts";
import type { Settings } from "../../config/settings.ts";
import { treeOf } from "../../git/objects.ts";
import { adminDir } from "../../git/worktree.ts";
import { type Failure, failure } from "../../measure/bench.ts";
import type { Job, JobResult, Site } from "../../measure/job.ts";
import { Leftovers } from "../../measure/written/leftovers.ts";
import type { SlurmJob } from "../../store/slurm-jobs.ts";
import { JOB_VERSION } from "../version.ts";
import { sampleInArrays } from "./arrays.ts";
import { batchScript } from "./commands.ts";
import {
  type InstanceReport,
  type NodeOrder,
  ORDER_FILE,
  type Report,
  readIfShown,
  SCRIPT_FILE,
  taskFiles,
  writeAtomically,
} from "./files.ts";
import { follow } from "./follow.ts";
import type { Tracker } from "./tracker.ts";

/** The settings that shape a result. A revision of others need not cost the jobs that are under way. */
const MEASURING = /_cmd$|^(?:objectives|constraints|cascade|suite|timeout_seconds|benchmark_format|metric_regex)$/;

/**
 * Leaves out what may differ when a restarted coordinator asks again: the standings, the random seed that follows from
 * them, and the dates of commits.
 */
export async function keyOf({ task, sites, parent, settings }: Job): Promise<string> {
  const what =
    task.kind === "measure"
      ? [task.checks, task.cascade, task.repeat.kind === "fixed" ? task.repeat.samples : task.repeat.kind]
      : task.kind === "compare" && [task.holdout, task.test.earlier?.length];
  const treeAt = ({ worktree, commit }: Site): Promise<string> => treeOf(worktree.repo.root, commit);
  const trees = await Promise.all([...sites, ...(parent ? [parent.site] : [])].map(treeAt));
  const how = Object.keys(settings)
    .filter((name) => MEASURING.test(name))
    .sort()
    .map((name) => [name, settings[name as keyof Settings]]);
  const hash = createHash("sha256").update(
    JSON.stringify([task.kind, what, sites.map(({ worktree }) => worktree.root), trees, how]),
  );
  return `${JOB_VERSION} ${hash.digest("hex")}`;
}

/** Jobs run in a twin of the worktree, which neither an author nor a restarted coordinator touches. */
function twinOf(site: Site, root = `${site.worktree.root}-job`): Site {
  return { ...site, worktree: { ...site.worktree, root } };
}

/** A twin keeps its caches for as long as its worktree would: the record goes when the worktree does. */
function twinRecord({ worktree }: Site): string | undefined {
  const admin = adminDir(worktree);
  return admin && join(admin, "evo-twin");
}

/** Measures one job on the cluster, picking up whatever is already stored under its key. */
export async function dispatch(tracker: Tracker, asked: Job, key: string, signal: AbortSignal): Promise<JobResult> {
  const { task, settings, parent } = asked;
  const worktree = asked.sites[0]?.worktree.root ?? "";
  const job = {
    ...asked,
    sites: asked.sites.map((site) => twinOf(site)),
    // Named after the variant's, since a job outlives the coordinator that lent it the parent's worktree.
    parent: parent && { ...parent, site: twinOf(parent.site, `${worktree}-ref`) },
  };

  const storedAs = (step: string): SlurmJob | undefined =>
    tracker.all().find((stored) => stored.key === key && stored.step === step);
  const runStep = async <T>(step: string, order: NodeOrder, count: number): Promise<(T | Failure)[]> => {
    const tasks = [...Array(count).keys()];
    const known = storedAs(step);
    const stored =
      known ??
      tracker.add({ key, step, worktree, tasks }, (folder) => {
        writeAtomically(join(folder, ORDER_FILE), order);
        writeFileSync(join(folder, SCRIPT_FILE), batchScript(settings.slurm?.preamble));
      });
    await follow(tracker, stored, !known, signal);
    return tasks.map((index) => {
      const path = taskFiles(tracker.folderOf(stored), index).report;
      const report = readIfShown<Report<T>>(path) ?? { error: `${path} is gone. Repeat the call.` };
      if ("error" in report) throw new EvoError(report.error, "Nothing was charged.");
      return "value" in report ? report.value : failure("slurm", report.exceeded);
    });
  };

  const rivals = tracker
    .all()
    .filter((stored) => stored.worktree === worktree && stored.key !== key && stored.tasks.length > 0);
  await tracker.clear(rivals, signal);

  const inArrays = task.kind === "measure" && settings.suite !== undefined && task.repeat.samples > 0;
  const records = asked.sites.map(twinRecord);
  const fresh = records.map((record) => !record || !existsSync(record));
  const [outcome] = await runStep<JobResult>("job", { kind: inArrays ? "checks" : "whole", job, fresh }, 1);
  for (const record of records) if (record) writeFileSync(record, "");
  if (!outcome) throw new Error("A job has one task.");
  if ("ok" in outcome) {
    if (task.kind === "measure")
      return { sites: [{ samples: [], failure: outcome, changed: [] }], pins: job.pins, benchmarkRuns: 0 };
    // Both sides ran in it, so neither is to blame.
    throw new EvoError(
      `The verification did not end. ${outcome.reason}`,
      "Raise that limit, or finish with verify: false.",
    );
  }
  if (!inArrays || outcome.sites[0]?.failure) return outcome;

  // An array's tasks share the checkouts, so none of them can clear up after a sample.
  const used = [...job.sites, ...(job.parent && outcome.parent ? [job.parent.site] : [])];
  const leftovers = used.map((site) => new Leftovers(site.worktree));
  const tidy = (): Promise<unknown> => Promise.all(leftovers.map((left) => left.remove()));
  const result = await sampleInArrays(job, task, outcome, async ({ step, count, ...rest }) => {
    if (rest.sample > 0 && rest.first === 0 && !storedAs(step)) await tidy();
    return runStep<InstanceReport>(step, { kind: "instances", ...rest }, count);
  });
  await tidy();
  return result;
}
