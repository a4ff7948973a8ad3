import { join } from "node:path";
import { keepStart } from "../base/clip.ts";
import { commandSeed } from "../base/random.ts";
import type { Settings } from "../config/settings.ts";
import type { Worktree } from "../git/worktree.ts";
import { usefulOutput } from "./feedback.ts";
import { runIsolated } from "./isolation/isolate.ts";
import { withoutPrivateMetrics } from "./private.ts";
import type { CommandRequest, CommandResult } from "./process/run.ts";
import { promptEnvironment } from "./rollouts/prompt-environment.ts";
import { runSandboxed } from "./sandbox/sandbox.ts";
import { benchmarkEnvironment, maskSecrets, secretValues, withheldKeyHint } from "./secrets.ts";

const MAX_REASON_BYTES = 1000;
const MAX_FEEDBACK_BYTES = 4000;

/** A folder in which the user's commands run. */
export interface Bench {
  settings: Settings;
  directory: string;
  /** The worktree that holds the folder, unless it is the user's own. */
  worktree?: Worktree;
  /** Set on top of the inherited environment. */
  env: Record<string, string>;
  /** Without it, no log or artifact is kept. */
  logDir?: string | undefined;
  /** Whether the benchmark's peak memory is noted, though no objective or constraint asks for it. */
  watchesMemory?: boolean;
  signal: AbortSignal;
}

export interface Failure {
  ok: false;
  stage: string;
  reason: string;
  feedback: string;
}

export interface StageCommand extends Pick<CommandRequest, "command" | "keepLine" | "meter" | "prefix"> {
  stage: string;
  env?: Record<string, string>;
  /** A folder outside the bench that the command may write to. */
  outputDir?: string;
}

export function runStage(bench: Bench, { stage, env, outputDir, ...request }: StageCommand): Promise<CommandResult> {
  const whole: CommandRequest = {
    ...request,
    cwd: bench.directory,
    env: {
      ...benchmarkEnvironment(process.env, bench.settings.pass_env),
      EVO_SEED: String(commandSeed(bench.settings.seed)),
      ...(stage === "benchmark" && promptEnvironment(bench)),
      ...bench.env,
      ...env,
    },
    timeoutSeconds: bench.settings.timeout_seconds,
    signal: bench.signal,
    secrets: secretValues(process.env),
    logPath: bench.logDir && join(bench.logDir, `${stage}.log`),
  };
  const place = { ...bench, outputDir };
  return bench.settings.sandbox ? runSandboxed(place, whole) : runIsolated(place, stage, whole);
}

/** Text from a command, fit to be stored and shown to an author. */
export function safeText(text: string, maxBytes: number = MAX_FEEDBACK_BYTES): string {
  return keepStart(maskSecrets(text, secretValues(process.env)), maxBytes);
}

export function failure(
  stage: string,
  reason: string,
  output?: Pick<CommandResult, "stdout" | "stderr">,
  note = "",
): Failure {
  // Private metrics go first, since clipping could part them from the key that marks them.
  const [stdout, stderr] = [withoutPrivateMetrics(output?.stdout ?? ""), withoutPrivateMetrics(output?.stderr ?? "")];
  const useful = usefulOutput({ stdout, stderr }, secretValues(process.env));
  const shownNote = keepStart(withoutPrivateMetrics(note), 1500);
  const feedback = safeText(`[${stage}] ${[shownNote, useful].filter(Boolean).join("\n") || reason}`);
  return { ok: false, stage, reason: safeText(reason, MAX_REASON_BYTES), feedback };
}

/** Names `pass_env` when a command seems to have failed for want of a key that Evo withheld. */
export function keyHint({ settings }: Bench, { stdout, stderr }: CommandResult, reason = ""): string {
  return withheldKeyHint(
    process.env,
    settings.pass_env,
    [reason, stdout.slice(-20_000), stderr.slice(-20_000)].join("\n"),
  );
}

export function exitFailure(bench: Bench, stage: string, result: CommandResult): Failure | undefined {
  if (result.timedOut)
    return failure(stage, `The ${stage} command timed out after ${bench.settings.timeout_seconds} s.`, result);
  if (result.exitCode === 0) return undefined;
  const ending = result.signal ? `was killed by ${result.signal}` : `exited with code ${result.exitCode}`;
  return failure(stage, `The ${stage} command ${ending}.${keyHint(bench, result)}`, result);
}

export type CheckStage = "setup" | "build" | "quick" | "test";

/** Runs those of the stages that are configured, up to the first failure. */
export async function runChecks(bench: Bench, stages: readonly CheckStage[]): Promise<Failure | undefined> {
  for (const stage of stages) {
    const command = bench.settings[`${stage}_cmd`];
    const failed = command && exitFailure(bench, stage, await runStage(bench, { stage, command }));
    if (failed) return failed;
  }
  return undefined;
}
