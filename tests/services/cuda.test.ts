import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { evo, startServer } from "../support/evo.ts";
import { git, isolatedEnv, write } from "../support/scratch.ts";
import { evaluateEdit, exampleRepo } from "./example.ts";

test("the timed path builds, and without a GPU fails saying so", async () => {
  const repo = exampleRepo("cuda-softmax");
  const env = isolatedEnv({ CUDA_VISIBLE_DEVICES: "-1" });
  const { call } = await startServer(repo, env);
  const { seed_branch } = await call("evo_init", { repo_path: repo, test_cmd: "" });
  const outcome = await call("evo_evaluate", { branch: seed_branch });
  expect(outcome.status).toBe("failed");
  expect(outcome.feedback).toMatch(/No usable CUDA driver or GPU.*cudaError(InsufficientDriver|NoDevice)/);
  expect(outcome.fitness_values ?? []).toEqual([]);
});

test("a compiler error reaches feedback, and the harness is protected", async () => {
  const repo = exampleRepo("cuda-softmax");
  const { call } = await startServer(repo);
  const { seed_branch } = await call("evo_init", { repo_path: repo, config_path: "evo.static.yaml", pop_size: 3 });
  expect(await call("evo_evaluate", { branch: seed_branch })).toMatchObject({ status: "ok" });
  const [typo, cheat, empty] = (await call("evo_next_batch")).batch;

  const broken = await evaluateEdit(call, typo, "1 / sum", "1 / total");
  expect(broken.status).toBe("failed");
  expect(broken.feedback).toMatch(/src\/softmax\.cu\(\d+\): error: identifier "total" is undefined/);

  write(cheat.worktree, { "harness/resources.awk": 'END { print "METRIC registers=1" }\n' });
  const rejected = await call("evo_evaluate", { branch: cheat.branch });
  expect(rejected).toMatchObject({ status: "rejected", reason: expect.stringContaining("harness/resources.awk") });

  const gone = await evaluateEdit(call, empty, /__global__.*/s, "void softmax(const float *, float *, int, int) {}\n");
  expect(gone).toMatchObject({ status: "failed", feedback: expect.stringContaining("names no kernel") });
});

test("the tuner lowers the register count, to a verdict", async () => {
  const repo = exampleRepo("cuda-softmax");
  const args = ["run", "--author", "tuner", "--config", "evo.static.yaml", "--json"];
  const { stdout, stderr, exitCode } = await evo(args, { cwd: repo, env: isolatedEnv() });
  expect(exitCode, stderr).toBe(0);
  const result = JSON.parse(stdout);
  expect(result.verdict).toBe("improved");
  expect(result.improvement.registers.percent).toBeGreaterThan(0);
  expect(git(repo, "show", `${result.result_branch}:src/softmax.cu`)).toMatch(/UNROLL = [124];/);
  expect(existsSync(join(repo, "build"))).toBe(false);
});

test("the CPU reference gives known values, and refuses zeros and NaN", () => {
  const repo = exampleRepo("cuda-softmax");
  write(repo, {
    "check.cpp": `#include <cassert>
      #include "harness/reference.h"
      int main() {
        auto result = reference_softmax({0, std::log(3.0f), 1000, 1000}, {2, 2});
        assert(agrees(0.25f, result[0]) && agrees(0.75f, result[1]) && agrees(0.5f, result[3]));
        assert(!agrees(0.251f, result[0]) && !agrees(0, 1e-12) && !agrees(NAN, 0.5));
        assert(random_input({2, 3}) != random_input({2, 3}));
      }`,
  });
  expect(() => execFileSync("sh", ["-c", "g++ -o check check.cpp && ./check"], { cwd: repo })).not.toThrow();
});
