import { expect, test } from "vitest";
import { evo } from "../support/evo.ts";
import { git, write } from "../support/scratch.ts";
import { finishedResearchRun } from "./support.ts";

test("experiments run outside the budget, and an adapted benchmark is registered once it has run", async () => {
  const { call, coreCall, repo, env, result } = await finishedResearchRun();
  await expect(coreCall("bench_run", { branch: "main" })).rejects.toThrow("no tool 'bench_run'");
  const seed = JSON.parse((await evo(["call", "bench_run", '{"branch": "seed-baseline"}'], { cwd: repo, env })).stdout);
  expect(seed).toMatchObject({ status: "ok", experiment_id: "exp-1", metrics: { score: 100 } });

  const run = (benchmark_cmd, branch = result.result_branch, more = {}) =>
    call("bench_run", { branch, benchmark_cmd, ...more });
  expect(await run('. ./params; echo "METRIC half=$A"', undefined, { repeats: 2 })).toMatchObject({
    metrics: { half: 30 },
    deviations: { half: 0 },
    repeats: 2,
  });
  expect((await run(". ./params; echo $B")).metrics.score).toBe(30);
  expect(await run("echo broken >&2; exit 3")).toMatchObject({
    status: "failed",
    metrics: {},
    feedback: expect.stringContaining("broken"),
  });
  await expect(run("true", "--all")).rejects.toThrow("no branch '--all'");
  expect((await call("evo_get_status")).total_evals).toBe(3);

  const adapt = () => call("bench_adapt", { dataset_name: "Big Set", requirement: "Scale by the data" });
  const { branch, worktree, registered } = await adapt();
  expect(registered).toBe(false);
  write(worktree, { "big.csv": "10\n", "big.sh": '. ./params\necho "score: $(((A + B) * $(cat big.csv)))"\n' });
  await expect(run("big set")).rejects.toThrow("has not run yet");
  expect(await run("sh big.sh", branch)).toMatchObject({ dataset_name: "Big Set", metrics: { score: 600 } });
  expect(await adapt()).toMatchObject({
    registered: true,
    benchmark_cmd: "sh big.sh",
    data_loading: [{ file: "big.sh", line: 2 }],
  });
  expect((await run("big set", branch)).metrics.score).toBe(600);
  expect(git(repo, "status", "--porcelain")).toBe("");

  const verdict = async (accuracy, method_name?) =>
    (await call("bench_validate", { dataset_name: "cifar10", metrics: { accuracy }, method_name })).verdict;
  expect(await verdict(0.8)).toBe("no_reference");
  const reference = { dataset_name: "CIFAR-10", metric: "Accuracy", direction: "max", source: "made up for this test" };
  await call("bench_add_reference", { ...reference, method_name: "Old", value: 0.1 });
  await call("bench_add_reference", { ...reference, method_name: "Old", value: 0.7 });
  await call("bench_add_reference", { ...reference, method_name: "New", value: 0.8 });
  expect([
    await verdict(0.82),
    await verdict(0.99),
    await verdict(0.2),
    await verdict(0.8, "old"),
    await verdict(0.71, "old"),
  ]).toEqual(["plausible", "suspicious", "suspicious", "suspicious", "plausible"]);
  const scaled = await call("bench_validate", { dataset_name: "cifar10", metrics: { accuracy: 81 } });
  expect(scaled.metrics.accuracy.reason).toContain("percentage");
});
