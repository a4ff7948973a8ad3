import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { commandSeed } from "../base/random.ts";
import { projectDir } from "../git/repository.ts";
import { recordSetup, setupProducts, switchWorktree } from "../git/worktree.ts";
import { type Bench, type CheckStage, exitFailure, type Failure, failure, runChecks } from "./bench.ts";
import { isBuiltIn } from "./built-ins.ts";
import { execute } from "./execution.ts";
import type { Job, JobResult, Place, Site, SiteResult } from "./job.ts";
import { worktreeEnvironment } from "./python.ts";
import { takeSample } from "./suite.ts";
import { Leftovers } from "./written/leftovers.ts";
import { modifiedFiles, watchFiles } from "./written/watch.ts";

export const BUILD_CHECKS: CheckStage[] = ["setup", "build"];
export const ALL_CHECKS: CheckStage[] = [...BUILD_CHECKS, "quick", "test"];

/** Names the commit that a parent's worktree has built. It is untracked, so it goes whenever the build output does. */
const BUILT_MARK = ".evo-built";
/** A first sample that also built something is taken again, unless it took longer than this. */
const WARM_UP_SECONDS = 600;

export function benchAt(site: Site, { settings }: Job, { env }: Place, signal: AbortSignal): Bench {
  const { worktree, logDir } = site;
  const directory = projectDir(worktree.repo, worktree.root);
  return { settings, directory, worktree, env: { ...env, ...worktreeEnvironment(worktree) }, logDir, signal };
}

/** The `$EVO_SEED` of a job's sample. Both sides of a pair get the same. */
export function sampleSeed({ randomSeed, settings }: Job, sample: number): string {
  return String(commandSeed(randomSeed ?? settings.seed, "sample", sample));
}

/** What the sides of one job share. */
export interface JobContext {
  job: Job;
  place: Place;
  signal: AbortSignal;
  outcome: JobResult;
}

/** One commit of a job, and the steps that it goes through. Each step returns its failure, if it had one. */
export class Side {
  readonly result: SiteResult = { samples: [], changed: [] };
  readonly #site: Site;
  readonly #context: JobContext;
  #changes: (() => string[]) | undefined;
  #leftovers: Leftovers | undefined;
  /** Tracked files that the build wrote, which is no change at run time. */
  #generated: string[] = [];
  #littered = false;
  #warmedUp = false;
  #isParent = false;
  #wasTested = false;

  constructor(site: Site, context: JobContext) {
    this.#site = site;
    this.#context = context;
  }

  get bench(): Bench {
    const { job, place, signal } = this.#context;
    return benchAt(this.#site, job, place, signal);
  }

  /** Runs one check. Setup runs once in a worktree, and may change tracked files. */
  async check(stage: CheckStage): Promise<Failure | undefined> {
    const { settings } = this.#context.job;
    if (stage !== "setup") this.#watch();
    if (!settings[`${stage}_cmd`] || (stage === "setup" && setupProducts(this.#site.worktree))) return undefined;
    const failed = await runChecks(this.bench, [stage]);
    this.#wasTested ||= !BUILD_CHECKS.includes(stage);
    if (stage === "setup" && !failed) await recordSetup(this.#site.worktree);
    if (stage === "build") this.#generated = await modifiedFiles(this.#site.worktree);
    return failed;
  }

  async checkAll(stages: readonly CheckStage[]): Promise<Failure | undefined> {
    for (const stage of stages) {
      const failed = await this.check(stage);
      if (failed) return failed;
    }
    this.#watch();
    return undefined;
  }

  /** For a parent. */
  async reuseOrBuild(stages: readonly CheckStage[]): Promise<Failure | undefined> {
    this.#isParent = true;
    const mark = join(this.#site.worktree.root, BUILT_MARK);
    const isBuilt = existsSync(mark) && readFileSync(mark, "utf8") === this.#buildName();
    // Until the side is left clean, a kill must not leave it looking so.
    rmSync(mark, { force: true });
    if (!isBuilt) await switchWorktree(this.#site.worktree, this.#site.commit);
    return this.checkAll(isBuilt ? [] : stages);
  }

  async keepBuilt(): Promise<void> {
    if (this.result.failure || this.#changes?.().length) return;
    await this.#tidy();
    writeFileSync(join(this.#site.worktree.root, BUILT_MARK), this.#buildName());
  }

  /** Notes the worktree as it is now, so that every sample can start from that. */
  startSamples(): void {
    this.#leftovers ??= new Leftovers(this.#site.worktree);
  }

  async sample(): Promise<Failure | undefined> {
    const { job, place, outcome } = this.#context;
    const { samples } = this.result;
    await this.#tidy();
    const { bench } = this;
    outcome.benchmarkRuns++;
    this.#littered = true;
    const env = { ...bench.env, EVO_SEED: sampleSeed(job, samples.length) };
    const taken = await takeSample(
      { ...bench, env, watchesMemory: job.task.kind === "compare" },
      outcome.pins.benchmark,
    );
    if (!taken.ok) return taken;
    outcome.pins.benchmark ??= taken.pin;
    // Built-in objectives cover the whole command, so they would count a build that only the first sample does.
    // So would any objective, of bytecode that the other side's tests have compiled for it.
    const { objectives, quick_cmd, test_cmd } = job.settings;
    const skippedTests = Boolean(quick_cmd || test_cmd) && !this.#wasTested;
    const coversBuild = samples.length === 0 && (skippedTests || objectives.some(({ name }) => isBuiltIn(name)));
    if (coversBuild && taken.seconds < WARM_UP_SECONDS && !this.#warmedUp && (await this.#tidy())) {
      this.#warmedUp = true;
      return this.sample();
    }
    samples.push({ ...taken, machine: place.machine });
    return undefined;
  }

  /** Its output is neither logged nor quoted, so that nothing about the held-out data can reach an author. */
  async checkHoldout(): Promise<Failure | undefined> {
    const { job, outcome } = this.#context;
    const { holdout_cmd: command, objectives } = job.settings;
    if (!command) return undefined;
    const names = objectives.map(({ name }) => name);
    const request = { stage: "holdout", command, objectives: names, required: [], pin: outcome.pins.holdout };
    const bench = { ...this.bench, logDir: undefined };
    const { result, reading } = await execute(bench, request);
    if (reading.ok) {
      this.result.holdout = reading.values;
      outcome.pins.holdout ??= reading.pin;
    }
    const declared =
      !reading.ok && reading.declared ? failure("holdout", "The holdout reported a failure.") : undefined;
    return exitFailure(bench, "holdout", { ...result, stdout: "", stderr: "" }) ?? declared;
  }

  /** Notes which watched files changed, and what could not be kept from one sample to the next. */
  async close(): Promise<SiteResult> {
    // Watching every file of a large project would be slow, so git is asked about the rest.
    const others =
      this.#site.watched.length === 0 || this.#isParent
        ? []
        : [...(this.#leftovers?.restored ?? []), ...(await modifiedFiles(this.#site.worktree))];
    const atRunTime = others.filter((path) => !this.#generated.includes(path));
    this.result.changed = [...new Set([...(this.#changes?.() ?? []), ...atRunTime])];
    const carried = [...(this.#leftovers?.carried ?? [])].slice(0, 5).join(", ");
    if (carried) {
      const { outcome } = this.#context;
      const warning = `The benchmark changes ${carried}, which Evo could not put back, so each sample starts from what the last one left. Have it write to $TMPDIR.`;
      outcome.warnings = [...(outcome.warnings ?? []), warning];
    }
    return this.result;
  }

  #watch(): void {
    this.#changes ??= watchFiles(this.#site.worktree.root, this.#site.watched);
  }

  #buildName(): string {
    const { settings } = this.#context.job;
    return JSON.stringify([this.#site.commit, ...ALL_CHECKS.map((stage) => settings[`${stage}_cmd`])]);
  }

  /** Says whether the last sample left new build output. */
  async #tidy(): Promise<boolean> {
    if (!this.#littered || !this.#leftovers) return false;
    this.#littered = false;
    return (await this.#leftovers.remove()).built;
  }
}
