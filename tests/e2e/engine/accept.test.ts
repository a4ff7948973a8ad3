import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { checkoutState, SHELL_BENCH, startSmallRun } from "../../git/runs.ts";
import { COST_PROJECT, costFile } from "../../support/evo.ts";
import { git, makeRepo, read, write } from "../../support/scratch.ts";

test("applies one commit after HEAD has moved, keeps other work, and does nothing the second time", async () => {
  const { repo, tryCost, finish, cli } = await startSmallRun({}, { files: { "a.txt": "1", "b.txt": "1" } });
  await tryCost(80);
  await tryCost(60);
  await finish();
  write(repo, { "cost.mjs": `// Header\n${costFile(100)}` });
  git(repo, "commit", "-qam", "Move on");
  write(repo, { "a.txt": "staged" });
  git(repo, "add", "a.txt");
  write(repo, { "a.txt": "modified", "b.txt": "modified", "c.txt": "untracked" });
  const [head, status] = [git(repo, "rev-parse", "HEAD"), git(repo, "status", "--porcelain=v2")];

  const { stdout } = await cli("accept", "--json");
  expect(JSON.parse(stdout)).toEqual({
    commit: git(repo, "rev-parse", "main"),
    files: ["cost.mjs"],
    note: expect.stringContaining("measured on the older base"),
  });
  expect(git(repo, "log", "-1", "--format=%P")).toBe(head);
  expect([read(repo, "cost.mjs"), read(repo, "a.txt")]).toEqual([`// Header\n${costFile(60)}`, "modified"]);
  expect(git(repo, "status", "--porcelain=v2")).toBe(status);

  const accepted = checkoutState(repo);
  expect(JSON.parse((await cli("accept", "--json")).stdout).commit).toBeNull();
  expect(checkoutState(repo)).toEqual(accepted);
});

test("refuses, changing nothing, rather than overwrite work or apply an unproven result", async () => {
  const { repo, tryCost, finish, cli } = await startSmallRun();
  const expectRefusal = async (message, ...flags) => {
    const before = checkoutState(repo);
    expect(await cli("accept", ...flags)).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(message) });
    expect(checkoutState(repo)).toEqual(before);
  };
  await tryCost(60);
  await expectRefusal(/not finished/);
  await finish(false);
  await expectRefusal(/--unverified/);
  write(repo, { "cost.mjs": costFile(9) });
  await expectRefusal(/uncommitted work in cost\.mjs/, "--unverified");
  git(repo, "update-index", "--assume-unchanged", "cost.mjs");
  await expectRefusal(/cost\.mjs/, "--unverified");
  git(repo, "update-index", "--no-assume-unchanged", "cost.mjs");
  git(repo, "commit", "-qam", "Mine");
  await expectRefusal(/both changed cost\.mjs.*git cherry-pick evo-result/s, "--unverified");
});

test("refuses a clean merge that fails the checks, unless told to skip them", async () => {
  const test_cmd = "grep -q lenient rule.txt || grep -q 100 cost.mjs";
  const { repo, tryCost, finish, cli } = await startSmallRun({ test_cmd }, { files: { "rule.txt": "lenient" } });
  await tryCost(60);
  await finish(false);
  write(repo, { "rule.txt": "strict" });
  git(repo, "commit", "-qam", "Tighten");
  const before = checkoutState(repo);
  const refusal = await cli("accept", "--unverified");
  expect(refusal).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/has moved.*test command exited/s) });
  expect([checkoutState(repo), git(repo, "worktree", "list").split("\n").length]).toEqual([before, 1]);
  expect((await cli("accept", "--unverified", "--skip-checks")).stdout).toContain("was not tested");
  expect(git(repo, "log", "-1", "--format=%B")).toContain("measured on the older base");
});

async function finishedWithScript(uncommitted = {}) {
  const repo = makeRepo({ ...COST_PROJECT, "notes.txt": "1" });
  write(repo, { ...SHELL_BENCH, ...uncommitted });
  const run = await startSmallRun({ benchmark_cmd: "sh bench.sh" }, { repo });
  await run.tryCost(60);
  const { result_branch: branch } = await run.finish();
  return { ...run, branch, accept: async () => JSON.parse((await run.cli("accept", "--json")).stdout) };
}

test("a benchmark that was never committed is no part of the result, and is no sign that the branch moved", async () => {
  const { repo, run, branch, accept, cli } = await finishedWithScript();
  const { reproduce } = JSON.parse((await cli("report", "--json")).stdout);
  const printed = execFileSync("sh", ["-ec", reproduce.join("\n")], { cwd: repo, encoding: "utf8", stdio: "pipe" });
  expect(printed.match(/^\d+$/gm)).toEqual(["100", "60"]);
  expect(run.warnings.join()).not.toContain("differs from HEAD");
  expect(git(repo, "rev-parse", `${branch}^`)).toBe(git(repo, "rev-parse", "main"));
  expect(git(repo, "diff", "--name-only", "main", branch)).toBe("cost.mjs");
  expect(git(repo, "log", "-1", "--format=%b", branch)).toContain("but not committed: bench.sh");
  expect(await accept()).toEqual({ commit: git(repo, "rev-parse", "main"), files: ["cost.mjs"] });
  expect(git(repo, "status", "--porcelain")).toBe("?? bench.sh");
});

test("committing that benchmark is no move either, and after a real move it checks the merge", async () => {
  const committed = await finishedWithScript();
  git(committed.repo, "add", "bench.sh");
  git(committed.repo, "commit", "-qm", "Add a benchmark");
  expect(await committed.accept()).toEqual({ commit: git(committed.repo, "rev-parse", "main"), files: ["cost.mjs"] });

  const { repo, accept } = await finishedWithScript();
  write(repo, { "notes.txt": "2" });
  git(repo, "commit", "-qam", "Move on");
  expect(await accept()).toMatchObject({ files: ["cost.mjs"], note: expect.stringContaining("passes benchmark_cmd") });
  expect(git(repo, "status", "--porcelain")).toBe("?? bench.sh");
});

test("a result that rests on other uncommitted work stays on the seed, and can be accepted without it", async () => {
  const { repo, branch, accept } = await finishedWithScript({ "notes.txt": "2" });
  expect(git(repo, "diff", "--name-only", "main", `${branch}^`)).toBe("bench.sh\nnotes.txt");
  expect((await accept()).files).toEqual(["cost.mjs"]);
  expect([git(repo, "show", "main:notes.txt"), read(repo, "notes.txt")]).toEqual(["1", "2"]);
});
