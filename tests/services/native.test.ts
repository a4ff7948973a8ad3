import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { usefulOutput } from "../../src/measure/feedback.ts";
import { startServer } from "../support/evo.ts";
import { scratch, write } from "../support/scratch.ts";
import { evaluateEdit, exampleRepo } from "./example.ts";

const TSC = fileURLToPath(new URL("../../node_modules/.bin/tsc", import.meta.url));
const LOOPS = / {2}for \(size_t top.*/s;
const ROW_BY_ROW = `  for (size_t i = 0; i < n; i++)
    for (size_t k = 0; k < n; k++) {
      const double scale = a[i * n + k];
      for (size_t j = 0; j < n; j++) c[i * n + j] += scale * b[k * n + j];
    }
}
`;

const make = (cwd) => execFileSync("make", { cwd, encoding: "utf8" });

async function startRun(repo, pop_size) {
  const { call } = await startServer(repo);
  const { seed_branch } = await call("evo_init", { repo_path: repo, pop_size });
  expect(await call("evo_evaluate", { branch: seed_branch })).toMatchObject({ status: "ok" });
  return { call, nextBatch: async () => (await call("evo_next_batch")).batch };
}

test("a second candidate in a worktree recompiles only what changed", async () => {
  const { call, nextBatch } = await startRun(exampleRepo("c-matmul"), 1);
  const builtAt = ({ worktree }) =>
    ["src/matmul", "harness/bench", "harness/test", "harness/matrix"].map(
      (name) => statSync(join(worktree, "build", `${name}.o`)).mtimeMs,
    );
  const [first] = await nextBatch();
  expect(await evaluateEdit(call, first, /DEPTH = \d+/, "DEPTH = 16")).toMatchObject({ status: "ok" });
  const [kernel, ...harness] = builtAt(first);

  const [second] = await nextBatch();
  expect(second.worktree).toBe(first.worktree);
  expect(await evaluateEdit(call, second, /ROWS = \d+/, "ROWS = 32")).toMatchObject({ status: "ok" });
  const [kernelAfter, ...harnessAfter] = builtAt(second);
  expect(kernelAfter).toBeGreaterThan(kernel);
  expect(harnessAfter).toEqual(harness);
});

test("editing a header rebuilds the files that include it", () => {
  const repo = exampleRepo("c-matmul");
  make(repo);
  appendFileSync(join(repo, "harness/matmul.h"), "\n");
  expect(
    make(repo)
      .match(/\w+\.c$/gm)
      ?.sort(),
  ).toEqual(["bench.c", "matmul.c", "test.c"]);
});

test("wrong variants fail, and a much faster rewrite ends improved", async () => {
  const repo = exampleRepo("c-matmul");
  // A binary in the user's own checkout must not be the one that is measured.
  make(repo);
  const { call, nextBatch } = await startRun(repo, 3);
  const [wrong, lazy, fast] = await nextBatch();

  const failed = await evaluateEdit(call, wrong, "b[k * n + j]", "b[j * n + k]");
  expect(failed).toMatchObject({ status: "failed", feedback: expect.stringMatching(/FAIL n=2: c\[0\]\[0\]/) });
  expect(failed.reason).toMatch(/test/);

  const skipped = await evaluateEdit(call, lazy, "  for (size_t top", "  if (n == 384) return;\n$&");
  expect(skipped).toMatchObject({ status: "failed", feedback: expect.stringContaining("timed product is wrong") });

  expect(await evaluateEdit(call, fast, LOOPS, ROW_BY_ROW)).toMatchObject({ status: "ok" });
  const result = await call("evo_finish", { wait_seconds: 100 });
  expect(result).toMatchObject({ verdict: "improved", best_branch: fast.branch });
});

test.each([
  ["gcc a.c", "int main() { return x; }", /^a\.c: In function.*\na\.c:1:21: error: .x. undeclared/],
  ["gcc a.c", "int g(); int main() { return g(); }", /^.*in function.*\n.*undefined reference to .g/],
  ["gcc a.c a.c", "int main() {}", /^.*in function.*\n.*multiple definition of .main/],
  ["gcc a.c", 'int main() { __asm__("bogus"); }', /^\S+:\d+: Error: .*bogus/],
  [
    "g++ -fsyntax-only a.cpp",
    "#include <algorithm>\n#include <list>\nvoid f(std::list<int> l) { std::sort(l.begin(), l.end()); }",
    /a\.cpp:3:\d+: +required from here\n.*error: no match/,
  ],
  ["nvcc -cubin a.cu", '__global__ void k() { asm("bogus;"); }', /^ptxas .*error.*bogus/],
  ["rustc a.rs", 'fn main() { let _: i32 = "a"; }', /^error\[E0308\].*\n --> a\.rs:1:26/],
  ["rustc a.rs", 'extern "C" { fn g(); } fn main() { unsafe { g() } }', /^error: linking with .*undefined/s],
  ["javac a.java", "class A { int f() { return y; } }", /^a\.java:1: error: cannot find symbol.*variable y/s],
  ['"$TSC" --noEmit --lib es5 a.ts', 'let a: number = "x";', /^a\.ts\(1,5\): error TS2322/],
])("feedback finds the real error of %s on %s", (command, source, expected) => {
  const cwd = scratch();
  write(cwd, { [command.split(" ").at(-1)]: source });
  const { stdout, stderr } = spawnSync("sh", ["-c", command], { cwd, encoding: "utf8", env: { ...process.env, TSC } });
  const noise = "building the next file\n".repeat(500);
  expect(usefulOutput({ stdout: noise + stdout + noise, stderr: noise + stderr + noise }, [])).toMatch(expected);
});
