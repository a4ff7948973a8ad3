import { posix } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { SettingsInput } from "../config/settings.ts";
import type { TargetSpec } from "../config/target.ts";
import type { Objective } from "../search/objectives.ts";

export interface SettingsFlags {
  benchmark?: string;
  objective?: Objective[];
  target?: TargetSpec[];
  build?: string;
  test?: string;
  goal?: string;
  maxEvals?: number;
  timeout?: number;
  seed?: number;
}

export function parseNumber(text: string): number {
  const value = text.trim() === "" ? Number.NaN : Number(text);
  if (!Number.isFinite(value)) throw new InvalidArgumentError("Give a number.");
  return value;
}

function addObjective(text: string, earlier: Objective[] = []): Objective[] {
  const [, name, direction] = /^(.+):(min|max)$/i.exec(text.trim()) ?? [];
  if (!name || !direction) throw new InvalidArgumentError("Write NAME:min or NAME:max.");
  return [...earlier, { name, direction: direction.toLowerCase() === "max" ? "max" : "min" }];
}

/** The id comes from the function's name, else the file's. */
function addTarget(text: string, earlier: TargetSpec[] = []): TargetSpec[] {
  const [, file = "", name] = /^([^:]*)(?::(.*))?$/s.exec(text) ?? [];
  const words = (name || posix.parse(file).name).match(/[\p{L}\p{N}_]+/gu);
  const stem = words?.join("-").slice(0, 56) ?? "target";
  let id = stem;
  const isTaken = (): boolean =>
    ["synergy", ...earlier.map((target) => target.id.toLowerCase())].includes(id.toLowerCase());
  for (let number = 2; isTaken(); number++) id = `${stem}-${number}`;
  return [...earlier, { id, file, ...(name && { function: name }) }];
}

export function withMeasureFlags(command: Command): Command {
  return command
    .option("--benchmark <cmd>", "shell command that prints the objectives")
    .option("--objective <name:min|max>", "what to improve; repeatable (default: score:min)", addObjective)
    .option("--build <cmd>", "runs before the tests and the benchmark")
    .option("--test <cmd>", "must pass for a variant to count")
    .option("--timeout <seconds>", "for each command (default: 600)", parseNumber);
}

export function withSearchFlags(command: Command): Command {
  return withMeasureFlags(command)
    .option("--target <file[:function]>", "the code to evolve; repeatable", addTarget)
    .option("--goal <text>", "the aim, in plain words")
    .option("--max-evals <n>", "evaluation budget, baseline included (default: 500)", parseNumber)
    .option("--seed <n>", "decides all random choices", parseNumber);
}

/** Only the settings that were given. */
export function settingsFrom(flags: SettingsFlags): SettingsInput {
  const settings: SettingsInput = {
    goal: flags.goal,
    benchmark_cmd: flags.benchmark,
    objectives: flags.objective,
    targets: flags.target,
    build_cmd: flags.build,
    test_cmd: flags.test,
    max_fe: flags.maxEvals,
    timeout_seconds: flags.timeout,
    seed: flags.seed,
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}
