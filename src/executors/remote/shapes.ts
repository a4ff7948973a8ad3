import { z } from "zod";
import { pinSchema } from "../../base/pin.ts";
import { commonSettings, settingsInputSchema, withDefaults } from "../../config/settings.ts";
import type { Failure } from "../../measure/bench.ts";
import type { Job, JobResult, Parent, SiteResult, Task } from "../../measure/job.ts";
import type { Sample } from "../../measure/sample.ts";
import type { Race } from "../../stats/paired.ts";
import type { SequentialTest } from "../../stats/sequential.ts";

/** A schema drops what it does not list. With this, a new field that is not listed here fails to compile. */
type AllOf<T> = Record<keyof T, z.ZodType>;
/** A run on cases is measured only on the local machine. */
type WithoutCases<T> = Omit<T, "cases">;

export const objectId = z.string().regex(/^(?:[0-9a-f]{40}|[0-9a-f]{64})$/);
const path = z.string().refine((text) => !/^\/|\0/.test(text) && !text.split("/").includes(".."));
const numbers = z.array(z.number());
const metrics = z.record(z.string(), z.number());
const pins = z.record(z.string(), pinSchema);
const samples = z.int().min(0);
const checks = z.array(z.enum(["setup", "build", "quick", "test"]));

const pairSchema = z.object({ before: numbers, after: numbers });
const raceSchema = z.object({
  patience: samples,
  allowance: samples,
  noise: z.array(z.object({ scatter: numbers, unit: z.number() })),
} satisfies AllOf<Race>);
const siteSchema = z.object({
  commit: objectId,
  watched: z.array(path),
  links: z.array(path),
  caches: z.array(path),
  logged: z.boolean(),
});

const taskSchema: z.ZodType<Task> = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("measure"),
    checks,
    cascade: z.enum(["seed", "variant", "skip"]),
    repeat: z.object({ kind: z.enum(["fixed", "baseline"]), samples }),
    expected: z.string().optional(),
  } satisfies AllOf<WithoutCases<Task & { kind: "measure" }>>),
  z.object({
    kind: z.literal("compare"),
    holdout: z.boolean(),
    test: z.object({
      objectives: commonSettings.objectives,
      maxPairs: samples,
      alpha: z.number(),
      usualPairs: samples.optional(),
      expected: pairSchema,
      earlier: z.array(pairSchema).optional(),
    } satisfies AllOf<SequentialTest>),
  } satisfies AllOf<Task & { kind: "compare" }>),
]);

/** A job without the coordinator's paths. Those that remain start at the top of the repository. */
export const orderSchema = z.object({
  runId: z.string().regex(/^[\w-]+$/),
  task: taskSchema,
  settings: settingsInputSchema.required({ benchmark_cmd: true, seed: true }).transform(withDefaults),
  pins,
  prefix: path,
  /** The run's `link_paths` that the coordinator has, and so the worker must. */
  needs: z.array(path),
  sites: z.array(siteSchema).min(1).max(2),
  parent: z
    .object({ site: siteSchema, checks, race: raceSchema, alike: z.array(z.string()) } satisfies AllOf<Parent>)
    .optional(),
  randomSeed: z.int().optional(),
  /** The sites' commits, against the seed. */
  bundle: z.base64(),
} satisfies AllOf<Job> & z.ZodRawShape);
export type WorkerOrder = z.infer<typeof orderSchema>;

const sampleSchema = z.object({
  ok: z.literal(true),
  values: numbers,
  metrics,
  privateMetrics: metrics,
  feedback: z.string().nullable(),
  cases: z.record(z.string(), numbers).optional(),
  origins: z.array(z.string()),
  warnings: z.array(z.string()).optional(),
  pin: pinSchema,
  seconds: z.number(),
  machine: z.string(),
} satisfies AllOf<Sample>);

const siteResultSchema = z.object({
  samples: z.array(sampleSchema),
  failure: z
    .object({
      ok: z.literal(false),
      stage: z.string(),
      reason: z.string(),
      feedback: z.string(),
    } satisfies AllOf<Failure>)
    .optional(),
  holdout: numbers.optional(),
  changed: z.array(z.string()),
  flaky: z.array(z.string()).optional(),
} satisfies AllOf<WithoutCases<SiteResult>>);

export const resultSchema: z.ZodType<JobResult> = z.object({
  sites: z.array(siteResultSchema),
  pins,
  benchmarkRuns: samples,
  parent: siteResultSchema.optional(),
  behaviour: z.string().optional(),
  idleTestSeconds: z.number().optional(),
  warnings: z.array(z.string()).optional(),
  // Profiles and coverage are taken on the local machine only.
} satisfies AllOf<Omit<JobResult, "profile" | "uncovered">>);

export const MAX_FILES = 1000;
/** A file that a worker sends back, from the site's folder of logs or of outputs. */
export const returnedPath = path.min(1);
export const logsSchema = z
  .array(z.object({ path: returnedPath, isOutput: z.boolean(), data: z.base64() }))
  .max(MAX_FILES);
export type Logs = z.infer<typeof logsSchema>;
