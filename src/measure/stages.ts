import { mkdirSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import type { Settings } from "../config/settings.ts";
import { withScratchFolder } from "../git/objects.ts";
import { usefulOutput } from "./feedback.ts";
import { mayHoldMetric, type Pin, readMetrics } from "./formats/read.ts";
import { loadResultFiles } from "./formats/result-files.ts";
import { type CommandRequest, type CommandResult, runCommand } from "./process/run.ts";
import { benchmarkEnvironment, secretValues } from "./secrets.ts";

export type CheckStage = "setup" | "build" | "quick" | "test" | "holdout";

export interface Bench {
  settings: Settings;
  directory: string;
  logDir?: string;
  signal: AbortSignal;
}

export interface Failure {
  ok: false;
  stage: string;
  reason: string;
  feedback: string;
}

export interface Measurement {
  ok: true;
  values: number[];
  metrics: Record<string, number>;
  pin: Pin;
  seconds: number;
  machine: string;
}

function run(
  bench: Bench,
  stage: string,
  command: string,
  extra: Partial<CommandRequest> = {},
): Promise<CommandResult> {
  return runCommand({
    command,
    cwd: bench.directory,
    timeoutSeconds: bench.settings.timeout_seconds,
    signal: bench.signal,
    secrets: secretValues(process.env),
    logPath: bench.logDir && join(bench.logDir, `${stage}.log`),
    ...extra,
    env: { ...benchmarkEnvironment(process.env, bench.settings.pass_env), ...extra.env },
  });
}

function failure(stage: string, reason: string, result: CommandResult): Failure {
  return { ok: false, stage, reason, feedback: `[${stage}] ${usefulOutput(result, secretValues(process.env))}` };
}

function exitFailure(bench: Bench, stage: string, result: CommandResult): Failure | undefined {
  if (result.timedOut)
    return failure(stage, `The ${stage} command timed out after ${bench.settings.timeout_seconds} s.`, result);
  if (result.exitCode === 0) return undefined;
  const ending = result.signal ? `was killed by ${result.signal}` : `exited with code ${result.exitCode}`;
  return failure(stage, `The ${stage} command ${ending}.`, result);
}

/** Runs those of the stages that are configured, up to the first failure. */
export async function runChecks(bench: Bench, stages: readonly CheckStage[]): Promise<Failure | undefined> {
  for (const stage of stages) {
    const command = bench.settings[`${stage}_cmd`];
    const failed = command && exitFailure(bench, stage, await run(bench, stage, command));
    if (failed) return failed;
  }
  return undefined;
}

export function runBenchmark(bench: Bench, pin: Pin | undefined): Promise<Measurement | Failure> {
  return withScratchFolder(async (folder) => {
    const objectives = bench.settings.objectives.map(({ name }) => name);
    const env = { EVO_RESULT_FILE: join(folder, "result.json"), EVO_RESULTS_DIR: join(folder, "results") };
    mkdirSync(env.EVO_RESULTS_DIR);
    const result = await run(bench, "benchmark", bench.settings.benchmark_cmd, {
      env,
      measureMemory: objectives.includes("peak_rss_mb"),
      keepLine: (line) => mayHoldMetric(line, objectives),
    });
    const failed = exitFailure(bench, "benchmark", result);
    if (failed) return failed;
    const files = await loadResultFiles(env.EVO_RESULT_FILE, env.EVO_RESULTS_DIR);
    const reading = readMetrics({ ...result, files }, { objectives, format: bench.settings.benchmark_format, pin });
    if (!reading.ok) return failure("benchmark", reading.reason, result);
    const { values, metrics } = reading;
    return { ok: true, values, metrics, pin: reading.pin, seconds: result.wallSeconds, machine: hostname() };
  });
}
