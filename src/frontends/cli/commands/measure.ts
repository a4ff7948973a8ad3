import { resolve } from "node:path";
import type { Command } from "commander";
import { oneLine } from "../../../base/clip.ts";
import { formatMetric, formatNumber } from "../../../base/numbers.ts";
import type { Objective } from "../../../base/objectives.ts";
import { resolveSettings } from "../../../config/file.ts";
import { withMachine } from "../../../executors/local.ts";
import { repeatableBehaviour, searchInputs } from "../../../measure/behaviour.ts";
import { type Bench, type Failure, runChecks } from "../../../measure/bench.ts";
import type { Sample } from "../../../measure/sample.ts";
import { checkSandbox } from "../../../measure/sandbox/sandbox.ts";
import { readyToMeasure } from "../../../measure/settings-check.ts";
import { takeSample } from "../../../measure/suite.ts";
import { type JsonFlag, jsonOption, withEngine } from "../context.ts";
import { paragraphs, print, table } from "../output.ts";
import { type SettingsFlags, settingsFrom, withMeasureFlags } from "../settings-flags.ts";

async function measureOnce(bench: Bench): Promise<Sample | Failure> {
  const failed = await runChecks(bench, ["build", "quick", "test"]);
  if (failed) return failed;
  const printed = bench.settings.compare_cmd
    ? await repeatableBehaviour(bench, searchInputs(bench.settings))
    : undefined;
  return printed?.ok === false ? printed : takeSample(bench, undefined);
}

function summary(sample: Sample, objectives: readonly Objective[]): string {
  const { values, origins, metrics, feedback, cases, warnings = [] } = sample;
  const rows = objectives.map(({ name, direction }, index) => [
    name,
    direction,
    formatMetric(name, values[index] ?? 0),
    origins[index] ?? "",
  ]);
  const others = Object.entries(metrics)
    .filter(([metric]) => !objectives.some(({ name }) => name === metric))
    .map(([name, value]) => `${name} ${formatMetric(name, value)}`);
  return paragraphs(
    table([["Objective", "Aim", "Value", "Read from"], ...rows]),
    cases !== undefined &&
      table([
        ["Case", ...objectives.map(({ name }) => name)],
        ...Object.entries(cases).map(([name, row]) => [oneLine(name), ...row.map((value) => formatNumber(value))]),
      ]),
    ...warnings.map((warning) => `Warning: ${warning}`),
    others.length > 0 && `Other metrics: ${others.join(", ")}`,
    feedback,
  );
}

export function define(command: Command): void {
  withMeasureFlags(command.description("run the benchmark once in this folder, and show what Evo reads from it"))
    .option("--config <file>", "settings file (default: evo.yaml in this folder)")
    .addOption(jsonOption())
    .action((flags: SettingsFlags & JsonFlag & { config?: string }) =>
      withEngine(async ({ session, signal }) => {
        const directory = session.cwd;
        const settings = readyToMeasure(
          await resolveSettings(directory, settingsFrom(flags), flags.config && resolve(flags.config)),
          directory,
        );
        await checkSandbox(settings, directory);
        const result = await withMachine(settings, session.stateDir, signal, (env) =>
          measureOnce({ settings, directory, env, signal }),
        );
        if (result.ok) {
          const { values, origins, metrics, feedback, seconds, cases = {}, warnings = [] } = result;
          const data = {
            status: "ok",
            fitness_values: values,
            reason: null,
            feedback,
            origins,
            cases,
            warnings,
            metrics,
            wall_seconds: seconds,
          };
          return print(flags, data, () => summary(result, settings.objectives));
        }
        const { stage, reason, feedback } = result;
        process.exitCode = 1;
        print(flags, { status: "failed", fitness_values: null, reason, feedback, stage }, () =>
          paragraphs(`Failed: ${reason}`, feedback),
        );
      }),
    );
}
