import { hostname } from "node:os";
import type { Settings } from "../config/settings.ts";
import { column, mean } from "../stats/summary.ts";
import { type Bench, type Failure, failure } from "./bench.ts";
import { type Pin, secondsOf } from "./formats/read.ts";
import { benchmarkSample, executeBenchmark, type Sample } from "./sample.ts";

/** PAR2: an unsolved instance costs twice the timeout. */
const PENALTY = 2;

export type InstanceResult = Sample | Failure | { ok: "unsolved"; seconds: number };

/** Only a timeout, or a printed `solved` of 0, is unsolved. A crash may hide a wrong answer, so it is a failure. */
export async function runInstance(bench: Bench, pin: Pin | undefined, instance: string): Promise<InstanceResult> {
  const execution = await executeBenchmark(bench, pin, instance);
  const sample = benchmarkSample(bench, execution);
  const unsolved = execution.result.timedOut || (sample.ok && sample.metrics.solved === 0);
  if (unsolved && bench.settings.suite?.score === "par2")
    return { ok: "unsolved", seconds: execution.result.wallSeconds };
  return sample.ok ? sample : { ...sample, reason: `${sample.reason} (Instance: ${instance})` };
}

function meanMetrics(all: readonly Record<string, number>[]): Record<string, number> {
  const shared = Object.keys(all[0] ?? {}).filter((name) => all.every((metrics) => name in metrics));
  return Object.fromEntries(shared.map((name) => [name, mean(all.map((metrics) => metrics[name] ?? 0))]));
}

/** One sample from the results of all instances. */
export function scoreSuite(
  settings: Settings,
  results: readonly InstanceResult[],
  knownPin: Pin | undefined,
): Sample | Failure {
  const failed = results.find((result) => result.ok === false);
  if (failed) return failed;
  const solved = results.filter((result) => result.ok === true);
  const score = settings.suite?.score ?? "mean";
  const pin = knownPin ?? solved[0]?.pin ?? { metrics: [] };
  const penalties = settings.objectives.map(
    ({ name }) => (PENALTY * settings.timeout_seconds) / (secondsOf(name, 1, pin) ?? 1),
  );
  const rows = results.map((result) => (result.ok === true ? result.values : penalties));
  if (score === "geomean" && rows.flat().some((value) => value <= 0)) {
    return failure("benchmark", "A geometric mean needs positive values, but an instance gave zero or less.");
  }
  const values = settings.objectives.map((_, index) =>
    score === "geomean" ? Math.exp(mean(column(rows, index).map(Math.log))) : mean(column(rows, index)),
  );
  const scored = Object.fromEntries(settings.objectives.map(({ name }, index) => [name, values[index] ?? 0]));
  return {
    ok: true,
    values,
    metrics: { ...meanMetrics(solved.map(({ metrics }) => metrics)), solved: solved.length, ...scored },
    privateMetrics: meanMetrics(solved.map(({ privateMetrics }) => privateMetrics)),
    feedback: solved.find(({ feedback }) => feedback)?.feedback ?? null,
    origins: values.map(
      (_, index) => `${score} of ${results.length} instances, each from: ${solved[0]?.origins[index] ?? "the timeout"}`,
    ),
    pin,
    seconds: results.reduce((sum, result) => sum + (result.ok === false ? 0 : result.seconds), 0),
    machine: solved[0]?.machine ?? hostname(),
  };
}

/** One sample: a run of the benchmark, or of each instance of its suite. */
export async function takeSample(bench: Bench, pin: Pin | undefined): Promise<Sample | Failure> {
  const { suite } = bench.settings;
  if (!suite) return benchmarkSample(bench, await executeBenchmark(bench, pin));
  const results: InstanceResult[] = [];
  // Later instances are read in the first one's units.
  let shared = pin;
  for (const instance of suite.instances) {
    const result = await runInstance(bench, shared, instance);
    if (result.ok === false) return result;
    if (result.ok === true && !shared?.metrics.length) shared = withAnyCount(result.pin);
    results.push(result);
  }
  return scoreSuite(bench.settings, results, shared);
}

/** Instances differ in how often they log a value, so that is not held against a candidate. */
function withAnyCount(pin: Pin): Pin {
  return { metrics: pin.metrics.map((metric) => ({ ...metric, count: Math.max(2, metric.count) })) };
}
