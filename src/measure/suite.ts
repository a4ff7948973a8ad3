import { hostname } from "node:os";
import type { Pin } from "../base/pin.ts";
import type { Settings } from "../config/settings.ts";
import { column, geometricMean, mean } from "../stats/summary.ts";
import { type Bench, type Failure, failure } from "./bench.ts";
import { type Execution, SOLVED } from "./execution.ts";
import { secondsOf } from "./formats/seconds.ts";
import { benchmarkSample, executeBenchmark, type Sample } from "./sample.ts";

/** PAR2: an unsolved instance costs twice the timeout. */
const PENALTY = 2;
/** Truth values are no metrics, so this spelling is looked for in the text. */
const SOLVED_IS_FALSE = /(?<![\w.-])solved["']?[ \t]{0,8}[:=][ \t]{0,8}false\b/i;

export type InstanceResult = Sample | Failure | { ok: "unsolved"; seconds: number };

/** Only a timeout, or a printed `solved` of 0 or false, is unsolved. A crash may hide a wrong answer, so it is a failure. */
function isUnsolved({ result, files, reread }: Execution): boolean {
  if (result.timedOut || result.exitCode !== 0) return result.timedOut;
  const written = [files.result, files.metrics].map((file) => (file && "text" in file ? file.text : ""));
  if ([result.stdout, ...written].some((text) => SOLVED_IS_FALSE.test(text))) return true;
  // Read by itself: an instance that gave up may print no time, and the clock is no source to look in.
  const reading = reread({ objectives: [], required: [SOLVED], pin: undefined, format: undefined, regex: undefined });
  return reading.ok && (reading.metrics[SOLVED] ?? reading.privateMetrics[SOLVED]) === 0;
}

function instanceResult(bench: Bench, execution: Execution, instance: string): InstanceResult {
  if (bench.settings.suite?.score === "par2" && isUnsolved(execution))
    return { ok: "unsolved", seconds: execution.result.wallSeconds };
  const sample = benchmarkSample(bench, execution);
  return sample.ok ? sample : { ...sample, reason: `${sample.reason} (Instance: ${instance})` };
}

/** The PAR2 cost of an instance. A seed that solved nothing pinned no unit, so a variant's own may differ. */
function par2Cost({ objectives, timeout_seconds }: Settings, result: InstanceResult, pin: Pin): number {
  const name = objectives[0]?.name ?? "";
  const unit = (of: Pin): number => secondsOf(name, 1, of) ?? 1;
  if (result.ok !== true) return (PENALTY * timeout_seconds) / unit(pin);
  return (result.values[0] ?? 0) * (unit(result.pin) / unit(pin));
}

function meanMetrics(all: readonly Record<string, number>[]): Record<string, number> {
  const shared = Object.keys(all[0] ?? {}).filter((name) => all.every((metrics) => name in metrics));
  return Object.fromEntries(shared.map((name) => [name, mean(all.map((metrics) => metrics[name] ?? 0))]));
}

/** Each instance is a case, or else each of its own cases is. */
function casesOf({ suite }: Settings, results: readonly InstanceResult[], rows: readonly number[][]): Sample["cases"] {
  const cases = results.flatMap((result, index): [string, number[]][] => {
    const instance = suite?.instances[index] ?? String(index + 1);
    const own = result.ok === true && suite?.score !== "par2" && result.cases;
    return own
      ? Object.entries(own).map(([name, row]) => [`${instance} > ${name}`, row])
      : [[instance, rows[index] ?? []]];
  });
  return cases.length > 1 ? Object.fromEntries(cases) : undefined;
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
  const pin = knownPin ?? commonPin(results) ?? { metrics: [] };
  const rows =
    score === "par2" ? results.map((result) => [par2Cost(settings, result, pin)]) : solved.map(({ values }) => values);
  if (score === "geomean" && rows.flat().some((value) => value <= 0)) {
    return failure("benchmark", "A geometric mean needs positive values, but an instance gave zero or less.");
  }
  const values = settings.objectives.map((_, index) =>
    score === "geomean" ? geometricMean(column(rows, index)) : mean(column(rows, index)),
  );
  const scored = Object.fromEntries(settings.objectives.map(({ name }, index) => [name, values[index] ?? 0]));
  const cases = casesOf(settings, results, rows);
  const warnings = solved.find((result) => result.warnings)?.warnings;
  return {
    ok: true,
    values,
    metrics: { ...meanMetrics(solved.map(({ metrics }) => metrics)), solved: solved.length, ...scored },
    privateMetrics: meanMetrics(solved.map(({ privateMetrics }) => privateMetrics)),
    feedback: solved.find(({ feedback }) => feedback)?.feedback ?? null,
    origins: values.map(
      (_, index) => `${score} of ${results.length} instances, each from: ${solved[0]?.origins[index] ?? "the timeout"}`,
    ),
    ...(cases && { cases }),
    ...(warnings && { warnings }),
    pin,
    seconds: results.reduce((sum, result) => sum + (result.ok === false ? 0 : result.seconds), 0),
    machine: solved[0]?.machine ?? hostname(),
  };
}

/** An instance has its own cases, so it takes only the source and unit from another's pin. */
function pinFor(instance: string, shared: Pin): Pin {
  const own = shared.instances && Object.hasOwn(shared.instances, instance) ? shared.instances[instance] : undefined;
  const metrics = own ?? shared.metrics.map((metric) => (metric.cases ? { ...metric, cases: [] } : metric));
  return { metrics, units: shared.units };
}

function withOwnPin(result: InstanceResult, instance: string): InstanceResult {
  if (result.ok !== true || !result.pin.metrics.some(({ cases }) => cases)) return result;
  return { ...result, pin: { ...result.pin, instances: { [instance]: result.pin.metrics } } };
}

/** Runs one instance and reads it by `shared`, which is `pin` or else was learned from an earlier instance. */
export async function runInstance(
  bench: Bench,
  instance: string,
  shared: Pin | undefined,
  pin: Pin | undefined,
): Promise<InstanceResult> {
  const own = shared && pinFor(instance, shared);
  const execution = await executeBenchmark(bench, own, instance);
  const result = instanceResult(bench, execution, instance);
  if (result.ok !== false || !own || pin?.metrics.length) return withOwnPin(result, instance);
  const reading = execution.reread({ pin: withAnyCount(own) });
  return withOwnPin(instanceResult(bench, { ...execution, reading }, instance), instance);
}

/** The pin by which all these instances can be read. */
export function commonPin(results: readonly InstanceResult[]): Pin | undefined {
  const [first, ...others] = results.flatMap((result) => (result.ok === true ? result.pin : []));
  const repeats = (pin: Pin): string => pin.metrics.map(({ count }) => count > 1).join();
  if (!first) return undefined;
  const common = others.some((pin) => repeats(pin) !== repeats(first)) ? withAnyCount(first) : first;
  const instances = [first, ...others].flatMap((pin) => Object.entries(pin.instances ?? {}));
  return { ...common, ...(instances.length > 0 && { instances: Object.fromEntries(instances) }) };
}

/** One sample: a run of the benchmark, or of each instance of its suite. */
export async function takeSample(bench: Bench, pin: Pin | undefined): Promise<Sample | Failure> {
  const { suite } = bench.settings;
  if (!suite) return benchmarkSample(bench, await executeBenchmark(bench, pin));
  const results: InstanceResult[] = [];
  // Later instances are read in the first one's units.
  let shared = pin;
  for (const instance of suite.instances) {
    const result = await runInstance(bench, instance, shared, pin);
    if (result.ok === false) return result;
    if (result.ok === true && !shared?.metrics.length) shared = result.pin;
    results.push(result);
  }
  return scoreSuite(bench.settings, results, pin ?? commonPin(results));
}

/** Where the seed's instances differ in how often they log a value, that is not held against a variant. */
function withAnyCount(pin: Pin): Pin {
  return { ...pin, metrics: pin.metrics.map((metric) => ({ ...metric, count: Math.max(2, metric.count) })) };
}
