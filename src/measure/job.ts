import type { Pins } from "../base/pin.ts";
import type { Profile } from "../base/profile.ts";
import type { Settings } from "../config/settings.ts";
import type { Worktree } from "../git/worktree.ts";
import type { Race } from "../stats/paired.ts";
import type { RepeatRule } from "../stats/repeats.ts";
import type { SequentialTest } from "../stats/sequential.ts";
import type { CheckStage, Failure } from "./bench.ts";
import type { Uncovered } from "./profile/coverage.ts";
import type { CaseReport, CaseRequest } from "./rollouts/protocol.ts";
import type { Sample } from "./sample.ts";

/** One commit to run, in a worktree that holds exactly that commit. */
export interface Site {
  worktree: Worktree;
  commit: string;
  /** Files that must not change while commands run, from the top of the repository. */
  watched: string[];
  logDir?: string | undefined;
}

export type Task =
  /** One site: its checks, its behaviour, the cascade, then samples. */
  | {
      kind: "measure";
      checks: CheckStage[];
      cascade: "seed" | "variant" | "skip";
      repeat: RepeatRule;
      /** What `compare_cmd` must print. The seed's job records that instead. */
      expected?: string | undefined;
      /** In a run on cases, these take the place of samples. */
      cases?: CaseRequest | undefined;
    }
  /** The seed's site and a winner's: all checks and the holdout on each, then samples in pairs. */
  | { kind: "compare"; test: SequentialTest; holdout: boolean }
  /** One site that is built already, on this machine: a profile of its benchmark, which usually takes `seconds`. */
  | { kind: "profile"; seconds: number; repeats?: number }
  /** The same: which lines of these files the checks do not run. */
  | { kind: "coverage"; files: string[] };

/** A unit of measuring that runs on one machine. It is plain data, and so is its result. */
export interface Job {
  task: Task;
  sites: Site[];
  settings: Settings;
  pins: Pins;
  /** With it, a `measure` task takes its samples in pairs. */
  parent?: Parent | undefined;
  /** Each sample's `$EVO_SEED`, and the order within pairs, follow from this. The run's own by default. */
  randomSeed?: number | undefined;
}

/** What a variant is measured beside. */
export interface Parent {
  /** Unlike other sites, the job checks it out, and only if it needs it. It stays built for the next job. */
  site: Site;
  checks: CheckStage[];
  race: Race;
  /** The machines that are known to give the baseline's values. On any other, at least one pair is taken. */
  alike: string[];
}

/** The machine that a job runs on. */
export interface Place {
  machine: string;
  env: Record<string, string>;
}

export interface SiteResult {
  /** As measured. */
  samples: Sample[];
  failure?: Failure | undefined;
  /** The objectives as the holdout printed them, if it did. */
  holdout?: number[] | undefined;
  /** Those of the watched files that changed. */
  changed: string[];
  /** The stages that failed once in verification, and passed when they were repeated. */
  flaky?: string[] | undefined;
  cases?: CaseReport | undefined;
}

export interface JobResult {
  sites: SiteResult[];
  pins: Pins;
  benchmarkRuns: number;
  /** Its samples belong to the variant's, in order. Left out when the parent was not run. */
  parent?: SiteResult | undefined;
  /** What `compare_cmd` printed for the seed. */
  behaviour?: string | undefined;
  /** How long the seed's tests took, if they and `compare_cmd` built nothing that the benchmark could use. */
  idleTestSeconds?: number | undefined;
  warnings?: string[] | undefined;
  profile?: Profile | undefined;
  uncovered?: Uncovered | undefined;
}
