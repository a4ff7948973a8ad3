import { chmodSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { checkoutState } from "../git/runs.ts";
import { EVO, evo } from "../support/evo.ts";
import { git, scratch, write } from "../support/scratch.ts";
import { runWithRemote } from "./github.ts";

const refusal = (message) => ({ exitCode: 1, stderr: expect.stringMatching(message) });

test("shows, asks, pushes only the result, recovers from a failure and works twice", async () => {
  const goal = "--web $(touch x) `y`";
  const { repo, env, bare, cli, tryCost, finish, pulls, refs, state } = await runWithRemote(undefined, { goal });
  await tryCost(60);
  expect(await cli("pr", "--yes")).toMatchObject(refusal(/not finished/));
  await finish(false);
  expect(await cli("pr", "--yes")).toMatchObject(refusal(/--unverified/));
  expect((await cli("pr", "--dry-run", "--unverified")).stdout).toMatch(/Verdict: unverified.*not verified/s);
  const { result_branch: branch } = await finish();
  git(repo, "config", "push.followTags", "true");
  git(repo, "tag", "-am", "Private", "private");
  const before = checkoutState(repo);

  expect((await cli("pr", "--dry-run", "--yes")).stdout).toMatch(
    /cost\.mjs \| 2 \+-.*Push \w+ to evo-result.* on origin/s,
  );
  expect(await cli("pr")).toMatchObject(refusal(/no terminal.*--yes/));
  expect(await cli("pr", "--yes", "--branch", "main")).toMatchObject(refusal(/never overwrites/));
  expect(await evo(["pr", "--yes"], { cwd: repo, env: { ...env, GH_ENTERPRISE_TOKEN: "" } })).toMatchObject(
    refusal(/gh auth/),
  );
  const terminal = ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", process.execPath, EVO, "pr"];
  const answer = async (input) =>
    (await execa("python3", terminal, { cwd: repo, env, extendEnv: false, input })).stdout;
  expect(await answer("\n")).toMatch(/\[y\/N\].*Nothing was pushed/s);
  expect(refs()).toEqual(["main"]);

  state.refusing = true;
  expect(await answer("y\n")).toMatch(/no pull request yet.*Not allowed/s);
  state.refusing = false;
  const first = JSON.parse((await cli("pr", "--yes", "--json", "--draft")).stdout);
  expect(first).toMatchObject({ status: "opened", url: expect.stringMatching(/pull\/1$/), warnings: [] });
  expect(JSON.parse((await cli("pr", "--yes", "--json")).stdout)).toEqual({ ...first, status: "exists" });
  expect(pulls).toMatchObject([
    { title: "Improve score in cost", baseRefName: "main", headRefName: branch, draft: true },
  ]);
  expect(pulls[0].body).toMatch(
    /Verdict: improved.*\| 100 \| 60 \| 40\.0% better \|.*Steps to the winner.*sh bench\.sh/s,
  );
  expect(pulls[0].body).toContain(goal);
  expect([refs(), git(bare, "rev-parse", branch)]).toEqual([[branch, "main"], git(repo, "rev-parse", branch)]);
  expect(checkoutState(repo)).toEqual(before);
});

test("publishes local work only when told to, and obeys the user's pre-push hook", async () => {
  const { repo, cli, tryCost, finish, refs } = await runWithRemote((folder) => {
    write(folder, { "notes.txt": "1" });
    git(folder, "add", "-A");
    git(folder, "commit", "-qm", "Private notes");
    write(folder, { "notes.txt": "2" });
  });
  await tryCost(60);
  await finish();
  expect(await cli("pr", "--yes")).toMatchObject(refusal(/Private notes.*uncommitted.*notes\.txt.*--include-local/s));
  write(repo, { ".git/hooks/pre-push": "#!/bin/sh\necho Not today >/dev/stderr; exit 1\n" });
  chmodSync(join(repo, ".git/hooks/pre-push"), 0o755);
  expect(await cli("pr", "--yes", "--include-local")).toMatchObject(refusal(/also publishes.*Not today/s));
  expect(refs()).toEqual(["main"]);

  write(repo, { ".git/hooks/pre-push": "#!/bin/sh\n" });
  git(repo, "commit", "-qam", "More notes");
  git(repo, "push", "-q");
  expect((await cli("pr", "--yes")).stdout).toMatch(/^Opened /);
});

test.each([
  ["me/r", (branch) => ({ baseRefName: "main", headRefName: `me:${branch}` })],
  ["o/fork", (branch) => ({ base: "main", head: `o:${branch}`, head_repo: "o/fork" })],
])("from the fork %s, the base is the upstream's and is checked before the push", async (name, request) => {
  const fork = scratch("fork");
  const { repo, url, bare, cli, tryCost, finish, pulls, state } = await runWithRemote((folder) => {
    // The fork is behind, and has a branch that only it knows.
    git(fork, "init", "-q", "--bare", "-b", "feature");
    git(folder, "push", "-q", fork, "main:main", "main:feature");
    write(folder, { "news.txt": "1" });
    git(folder, "add", "-A");
    git(folder, "commit", "-qm", "Upstream's news");
    git(folder, "push", "-q");
    git(folder, "switch", "-qc", "feature");
  });
  git(repo, "remote", "set-url", "origin", `${url}/${name}.git`);
  git(repo, "config", `url.${fork}.insteadOf`, `${url}/${name}.git`);
  await tryCost(60);
  const { result_branch: branch } = await finish();
  const pr = (...flags) => cli("pr", "--yes", "--json", "--repo", "o/r", ...flags);

  expect(await pr("--base", "feature")).toMatchObject(refusal(/o\/r has no branch 'feature'/));
  expect(git(fork, "branch", "--list", branch)).toBe("");
  const opened = JSON.parse((await pr()).stdout);
  expect(opened).toMatchObject({ status: "opened", base: "main", warnings: [], url: `${url}/o/r/pull/1` });
  expect(opened.diff_stat).not.toContain("news.txt");
  expect(pulls).toMatchObject([request(branch)]);
  expect([git(fork, "branch", "--list", branch), git(bare, "branch", "--list", branch)]).toEqual([branch, ""]);
  state.head = name;
  expect(JSON.parse((await pr()).stdout).status).toBe("exists");
  git(repo, "push", "-q", bare, `${branch}:main`);
  expect(await pr()).toMatchObject(refusal(/main on o\/r already holds the result/));
});

test("leaves out a benchmark that was written for the run and never committed", async () => {
  const { bare, cli, tryCost, finish } = await runWithRemote((folder) => write(folder, { "mine.sh": "sh bench.sh" }), {
    benchmark_cmd: "sh mine.sh",
  });
  await tryCost(60);
  const { result_branch: branch } = await finish();
  expect(JSON.parse((await cli("pr", "--yes", "--json")).stdout)).toMatchObject({ status: "opened", warnings: [] });
  expect(git(bare, "diff", "--name-only", "main", branch)).toBe("cost.mjs");
});
