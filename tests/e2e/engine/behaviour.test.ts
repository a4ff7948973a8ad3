import { expect, test } from "vitest";
import { git, write } from "../../support/scratch.ts";
import { startShellRun } from "../../support/shell-run.ts";

const compare_cmd = '. ./params; echo $V >> "$OUT/compared"; echo "input $EVO_SEED"; echo "answer $A"';
const seed = "V=100 A=1.5";

test("a variant that behaves differently fails with the lines that differ, and the seed's output is kept", async () => {
  const run = await startShellRun({ compare_cmd, compare_tolerance: 0.001 }, { seed });
  await run.baseline();
  const wrong = await run.measure("V=10 A=1.6");
  expect(wrong).toMatchObject({ status: "failed", stage: "compare" });
  expect(wrong.feedback).toContain("Line 2\n  seed: answer 1.5\n  variant: answer 1.6");
  expect((await run.measure("V=50 A=1.5001")).status).toBe("ok");
  expect(run.trace("compared")).toEqual(["100", "100", "100", "10", "50"]);
});

test("verification compares on new inputs", async () => {
  const run = await startShellRun({ compare_cmd: `echo $EVO_SEED >> "$OUT/inputs"; ${compare_cmd}` }, { seed });
  await run.baseline();
  const [known] = run.trace("inputs");
  expect((await run.measure(`V=50 A=$([ $EVO_SEED = ${known} ] && echo 1.5 || echo 0)`)).status).toBe("ok");
  expect(await run.finish()).toMatchObject({
    verdict: "no_improvement",
    reason: expect.stringContaining("behaves differently"),
  });
});

test.each([
  ["echo $$", /not repeatable/],
  ["true", /printed nothing/],
])("the baseline refuses the compare command %s", async (command, reason) => {
  const run = await startShellRun({ compare_cmd: command });
  expect(await run.baseline()).toMatchObject({ status: "failed", reason: expect.stringMatching(reason) });
});

test("check_only runs everything but the benchmark, for no evaluation", async () => {
  const bench = 'echo $V >> "$OUT/trace"; echo "score: $V"';
  const run = await startShellRun({ compare_cmd, test_cmd: ". ./params; touch made.sh; [ $V != 1 ]" }, { seed, bench });
  await run.baseline();
  const [{ branch, worktree }] = (await run.call("evo_next_batch")).batch;
  const check = (params) => {
    write(worktree, { params });
    return run.call("evo_evaluate", { branch, check_only: true });
  };
  expect(await check("V=1 A=1.5")).toMatchObject({ status: "failed", stage: "test", total_evals: 1 });
  expect(await check("V=2 A=2")).toMatchObject({ status: "failed", stage: "compare", total_evals: 1 });
  expect(await check("V=3 A=1.5")).toMatchObject({ status: "ok", fitness_values: null, total_evals: 1 });
  expect(await run.call("evo_evaluate", { branch })).toMatchObject({ fitness_values: [3], total_evals: 2 });
  expect(run.trace()).toEqual(["100", "3"]);
});

async function testedValues(test_cmd, settings = {}) {
  const bench = 'echo "score: $V.$$"';
  const tests = `. ./params; echo $V >> "$OUT/trace"; sleep 3; ${test_cmd}`;
  const run = await startShellRun({ test_cmd: tests, baseline_repeats: 2, max_pairs: 2, ...settings }, { bench });
  await run.baseline();
  const [{ branch, worktree }] = (await run.call("evo_next_batch")).batch;
  for (const params of ["V=60", "V=50"]) {
    write(worktree, { params });
    await run.call("evo_evaluate", { branch, check_only: true, wait_seconds: 100 });
  }
  const evaluate = (branch) => run.call("evo_evaluate", { branch, wait_seconds: 100 });
  expect(await evaluate(branch)).toMatchObject({
    pairs: 2,
    side_by_side: { score: { parent: expect.closeTo(100.5, 0), variant: expect.closeTo(50.5, 0) } },
    change: expect.stringMatching(/^score 5[01].*better\); run beside it, the parent gave 10[01]/),
  });
  return { run, evaluate };
}

test("a commit that has passed slow tests does not take them again, as a variant or as a parent", async () => {
  const { run, evaluate } = await testedValues("mkdir -p .pytest_cache; touch .pytest_cache/last");
  expect(run.trace()).toEqual(["100", "60", "50"]);

  const [{ branch, worktree }] = (await run.call("evo_next_batch")).batch;
  write(worktree, { params: "V=40" });
  await run.call("evo_evaluate", { branch, check_only: true, wait_seconds: 100 });
  write(worktree, { params: "V=30" });
  await evaluate(branch);
  expect(run.trace().slice(3)).toEqual(["40", "30"]);
});

test("tests that build something run before every measurement, even if it lies in a cache", async () => {
  const { run } = await testedValues("mkdir -p out; cp params out/program", { cache_paths: ["out"] });
  expect(run.trace()).toEqual(["100", "60", "50", "50", "100"]);
});

test("the verdict and the commit say what changed, which other metrics moved, and what checked it", async () => {
  const bench = 'echo "METRIC score=$V milliscore=$((V * 1000)) accuracy=$A size=7"';
  const run = await startShellRun(
    { goal: "make it faster", holdout_cmd: ". ./params; echo score: $V" },
    { seed: "V=100 A=0.95", bench },
  );
  await run.baseline();
  const [{ branch, worktree }] = (await run.call("evo_next_batch")).batch;
  write(worktree, { params: "V=50 A=0.1\n" });
  await run.call("evo_evaluate", { branch, summary: "train for fewer epochs. It converges early." });
  const result = await run.finish();
  expect(result).toMatchObject({
    verdict: "improved",
    other_metrics: [{ name: "accuracy", before: 0.95, after: 0.1 }],
    flags: [expect.stringContaining("accuracy went from 0.95 to 0.1")],
    holdout: { passed: true, seed_obj: [100], best_obj: [50] },
  });
  expect(git(run.repo, "log", "-1", "--format=%s", result.result_branch)).toBe("Train for fewer epochs");
  const body = git(run.repo, "log", "-1", "--format=%b", result.result_branch);
  expect(body).toMatch(
    /converges early. \(score 50.0% better\).*accuracy went from 0.95 to 0.1.*Checked by:\n- The holdout/s,
  );
});

test("the author words the commit, and may reword it without another verification", async () => {
  const run = await startShellRun();
  await run.baseline();
  await run.measure("V=50");
  const logged = ({ result_branch }) => git(run.repo, "log", "-1", "--format=%B", result_branch);
  const first = await run.finish({
    message: "Halve V\r\n\r\nIt reads\n$(params) once.\n\n- One\n* Two\nlines\n3. Three",
  });
  expect(logged(first)).toMatch(
    /^Halve V\n\nIt reads \$\(params\) once\.\n\n- One\n\* Two lines\n3\. Three\n\nBefore: score 100/,
  );
  expect(logged(first)).toContain("It beat the original code in");
  const second = await run.finish({ message: "Halve the value" });
  expect(second).toMatchObject({ result_branch: first.result_branch, benchmark_runs: first.benchmark_runs });
  expect(logged(await run.finish())).toMatch(/^Halve the value\n\nBefore:/);
});

test("the commit says so when verification does not bear out the steps' gains", async () => {
  const run = await startShellRun({}, { bench: '[ -e "$OUT/later" ] && [ $V = 50 ] && V=90; echo "score: $V"' });
  await run.baseline();
  await run.measure("V=50");
  write(run.out, { later: "" });
  const { result_branch } = await run.finish();
  expect(git(run.repo, "log", "-1", "--format=%b", result_branch)).toMatch(/\+10\.0%.*rough figures.*50\.0% better/s);
});

test("a winner that needs far more memory says so, though the benchmark does not print it", async () => {
  const bench = 'python3 -c "data = b\'x\' * ($MB << 20)"; echo "score: $V"';
  const run = await startShellRun({}, { seed: "V=100 MB=1", bench });
  await run.baseline();
  await run.measure("V=50 MB=200");
  const [moved, ...others] = (await run.finish()).other_metrics;
  expect([moved.name, others]).toEqual(["peak_memory_mb", []]);
  expect(moved.after - moved.before).toBeCloseTo(200, -1);
});

test("gain is given by case, and a case that regressed or collapsed is flagged", async () => {
  const suite = { instances: ["a", "b", "c"], score: "geomean" };
  const bench = 'eval "echo score: \\$$EVO_INSTANCE"';
  const run = await startShellRun({ suite }, { seed: "a=1000 b=1000 c=1000", bench });
  await run.baseline();
  expect((await run.measure("a=1 b=1200 c=1000")).flags).toEqual([expect.stringMatching(/implausible.*case a\./)]);
  const { cases, flags } = await run.finish();
  expect(Object.entries(cases).map(([name, { score }]) => [name, score.percent])).toEqual([
    ["b", -20],
    ["c", 0],
    ["a", 99.9],
  ]);
  expect(flags).toEqual(["A case regressed: b (20.0% worse).", expect.stringMatching(/implausible.*case a\./)]);
});

test("an objective's cases are given with each outcome and in the commit, and not as other metrics", async () => {
  const bench = 'echo "METRIC ms_small=$V"; echo "METRIC ms_large=$((V * 9 + 1))"; echo "METRIC bytes=$((V + 3))"';
  const run = await startShellRun({ objectives: [{ name: "ms_*", direction: "min" }] }, { seed: "V=100", bench });
  await run.baseline();
  expect((await run.measure("V=50")).by_case).toBe("ms_large 49.9% better; ms_small 50.0% better");
  const { cases, other_metrics, result_branch } = await run.finish();
  const message = git(run.repo, "log", "-1", "--format=%B", result_branch);
  expect(message).toContain("Gain by case:\n- ms_large: +49.9%");
  expect(message.match(/bytes went from/g)).toHaveLength(1);
  expect(Object.keys(cases).sort()).toEqual(["ms_large", "ms_small"]);
  expect(other_metrics).toEqual([{ name: "bytes", before: 103, after: 53 }]);
});
