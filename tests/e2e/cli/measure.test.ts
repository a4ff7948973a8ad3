import { expect, test } from "vitest";
import { evo } from "../../support/evo.ts";
import { isolatedEnv, scratch, write } from "../../support/scratch.ts";

async function run(settings, { files = {}, env = {}, flags = ["--json"] } = {}) {
  const cwd = scratch();
  write(cwd, { "evo.yaml": JSON.stringify(settings), ...files });
  return evo(["measure", ...flags], { cwd, env: isolatedEnv(env) });
}

async function measure(settings, options?) {
  const { stdout, exitCode } = await run(settings, options);
  const result = JSON.parse(stdout);
  expect(exitCode).toBe(result.status === "ok" ? 0 : 1);
  return result;
}

const minimise = (name) => [{ name, direction: "min" }];

test("it shows what was read, and from where", async () => {
  const { stdout } = await run({ benchmark_cmd: "echo score: 9; echo METRIC score=4 size=2" }, { flags: [] });
  expect(stdout).toMatch(/score +min +4 +.*METRIC/);
  expect(stdout).toContain("size 2");
});

test("a comparison that does not repeat is found before any run", async () => {
  const benchmark_cmd = "echo score: 1";
  expect(await measure({ benchmark_cmd, compare_cmd: "echo $EVO_SEED" })).toMatchObject({ status: "ok" });
  expect(await measure({ benchmark_cmd, compare_cmd: "echo $$" })).toMatchObject({ stage: "compare" });
});

test("wall_seconds leaves out the build", async () => {
  const startedAt = performance.now();
  const result = await measure({
    build_cmd: "sleep 1.5",
    benchmark_cmd: "sleep 0.1",
    objectives: minimise("wall_seconds"),
  });
  const elapsed = (performance.now() - startedAt) / 1000;
  expect(result.fitness_values[0]).toBeGreaterThanOrEqual(0.1);
  expect(result.fitness_values[0]).toBeLessThanOrEqual(elapsed - 1.5);
});

const BURN = `python3 -c "import time\nwhile time.process_time() < 0.4: pass"`;

test.each([
  ["a child", `${BURN}; true`],
  ["a process that nobody waits for", `(${BURN} && touch done &); until rm done 2>/dev/null; do sleep 0.2; done`],
])("cpu_seconds counts %s, and no sleep", async (_, command) => {
  const benchmark_cmd = `${command}; sleep 3`;
  const [seconds] = (await measure({ benchmark_cmd, objectives: minimise("cpu_seconds") })).fitness_values;
  expect(seconds).toBeGreaterThan(0.39);
  expect(seconds).toBeLessThan(2);
});

test("peak_rss_mb is measured, whatever the benchmark prints", async () => {
  const benchmark_cmd = `python3 -c "held = b'x' * (150 << 20); print('peak_rss_mb: 1')"`;
  const [peak] = (await measure({ benchmark_cmd, objectives: minimise("peak_rss_mb") })).fitness_values;
  expect(peak).toBeGreaterThan(150);
  expect(peak).toBeLessThan(220);
});

test.each([
  ["echo PASSED; echo METRIC score=1 accuracy=0.9", null],
  ["echo FAILED; echo METRIC score=1 accuracy=0.9", "The benchmark did not print its pass string."],
  ["echo PASSED; echo METRIC score=1 accuracy=0.89", "The constraint accuracy >= 0.9 is not met: accuracy is 0.89."],
  ["echo PASSED; echo METRIC score=1", expect.stringContaining("accuracy")],
])("the pass string and constraints: %s", async (benchmark_cmd, reason) => {
  const result = await measure({ benchmark_cmd, pass_string: "PASSED", constraints: ["accuracy >= 0.9"] });
  expect(result).toMatchObject({ reason, fitness_values: reason ? null : [1] });
});

test.each([
  { score: "mean", second: "echo score: 0.4 s", value: 250 },
  { score: "mean", second: "echo score: 9 ms; echo score: 300 ms", value: 200 },
  { score: "geomean", second: "echo score: 0.4 s", value: 200 },
  { score: "par2", second: "echo solved: 0", value: 2050 },
  { score: "par2", second: "echo '{\"solved\": false}'", value: 2050 },
  { score: "par2", second: "sleep 60", value: 2050 },
])("a suite is scored in its first instance's unit: %j", async ({ score, second, value }) => {
  const files = { "cases/a 1": "echo score: 100 ms", "cases/b": second };
  const settings = {
    benchmark_cmd: 'sh "$EVO_INSTANCE"',
    suite: { instances: ["cases/*"], score },
    timeout_seconds: 2,
  };
  expect((await measure(settings, { files })).fitness_values?.[0]).toBeCloseTo(value, 6);
});

test("under PAR2 by the clock, giving up at once costs the penalty", async () => {
  const suite = { instances: ["a"], score: "par2" };
  const result = await measure({ benchmark_cmd: "echo METRIC solved=0", objectives: minimise("wall_seconds"), suite });
  expect(result.fitness_values).toEqual([1200]);
});

test.each([
  ["par2", "echo solved: 0; exit 1", /exited with code 1.*Instance: a/],
  ["geomean", "echo 0", /positive/],
])("a %s suite fails on: %s", async (score, benchmark_cmd, reason) => {
  expect((await measure({ benchmark_cmd, suite: { instances: ["a"], score } })).reason).toMatch(reason);
});

test.each([
  [{ constraints: ["accuracy is high"] }, "like accuracy >= 0.9"],
  [{ suite: { instances: ["evo.yaml/*"] } }, "No file matches"],
  [{ suite: { instances: ["a"], score: "par2" }, objectives: minimise("peak_rss_mb") }, "a time to minimise"],
])("settings that cannot work are bad usage: %j", async (settings, message) => {
  const { exitCode, stderr } = await run({ benchmark_cmd: "echo 1", ...settings }, { flags: [] });
  expect(stderr).toContain(message);
  expect(exitCode).toBe(2);
});

test("feedback is at most 4 KB of whole characters, with secrets masked", async () => {
  const build_cmd = 'yes 語語語語語語語語語語語 | head -n 5000; echo "error: refused $DB_PASSWORD"; exit 1';
  const { feedback } = await measure({ build_cmd, benchmark_cmd: "echo 1" }, { env: { DB_PASSWORD: "correct-horse" } });
  expect(Buffer.byteLength(feedback)).toBeLessThanOrEqual(4096);
  expect(feedback).toContain("error: refused [masked]");
  expect(feedback).not.toMatch(/correct-horse|\uFFFD/);
});

test("model keys are removed from the environment unless listed", async () => {
  const env = { OPENAI_API_KEY: "dummy-one", ANTHROPIC_API_KEY: "dummy-two", BATCH: "8" };
  const benchmark_cmd =
    'echo "METRIC score=$BATCH removed=$(env | grep -c ^OPENAI_API_KEY=) listed=$(env | grep -c ^ANTHROPIC_API_KEY=)"';
  const { metrics } = await measure({ benchmark_cmd, pass_env: ["ANTHROPIC_API_KEY"] }, { env });
  expect(metrics).toMatchObject({ score: 8, removed: 0, listed: 1 });
});
