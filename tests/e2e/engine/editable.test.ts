import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startServer } from "../../support/evo.ts";
import { git, isolatedEnv, makeRepo, read, scratch, write } from "../../support/scratch.ts";
import { PLAIN_SEARCH } from "../../support/settings.ts";

async function start(files, settings) {
  const repo = makeRepo(files);
  const { call } = await startServer(repo, isolatedEnv());
  await call("evo_init", { repo_path: repo, ...PLAIN_SEARCH, ...settings });
  const evaluate = (branch, more = {}) => call("evo_evaluate", { branch, wait_seconds: 200, ...more });
  expect((await evaluate("seed-baseline")).status).toBe("ok");
  const next = async (wish = {}) => (await call("evo_next_batch", wish)).batch;
  return { repo, call, evaluate, next, finish: () => call("evo_finish", { wait_seconds: 200 }) };
}

const library = ({ scan = 3e6, tidy = 6e5, extra = "" } = {}) => `WEIGHT = 3


def scan():
    total = 0
    for step in range(${scan}):
        total += step * WEIGHT
    return ${scan}


def tidy():
    for step in range(${tidy}):
        step *= 2${extra}
    return ${tidy}


def cold():
    return 0


def both():
    return scan() + tidy()
`;

test("with editable, targets and briefs follow the profile, and an edit counts for what it touches", async () => {
  const bench = "from lib import code\nprint(code.both())\n";
  const run = await start(
    {
      "lib/code.py": library(),
      "lib/__init__.py": "import time\ntime.sleep(0.2)\n",
      "bench.py": bench,
      ".gitignore": "__pycache__\n",
    },
    { benchmark_cmd: "python3 bench.py", test_cmd: "python3 bench.py", editable: ["lib"] },
  );
  const [first, ...others] = await run.next();
  expect([first.target_function, others]).toEqual(["scan", []]);
  expect(read(first.brief_path)).toMatch(
    /% {2}scan {2}lib\/code.py:4.*called from both.*line [67]: .*in both: return scan\(\).*WEIGHT = 3/s,
  );
  expect(read(first.brief_path)).toContain("Take a large step");
  expect(read(first.brief_path)).not.toContain("the top level of");
  expect((await run.call("evo_get_status")).targets).not.toHaveProperty("cold");
  write(first.worktree, {
    "lib/code.py": library({ scan: 10, tidy: 3e6 }).replace("return 3000000", "return 6e5"),
    "lib/table.json": "{}",
  });
  expect((await run.evaluate(first.branch)).status).toBe("ok");

  const [second] = await run.next();
  expect(second.target_function).toBe("tidy");
  expect(read(second.brief_path)).toMatch(/No longer hot: `scan`/);
  const [chosen] = await run.next({ target_id: "scan" });
  expect(await run.next({ target_id: "scan" })).toEqual([chosen]);
  write(chosen.worktree, {
    "lib/code.py": library({ scan: 10, tidy: 10, extra: "\n        if step < 0:\n            step = 0" }),
  });
  expect((await run.evaluate(chosen.branch, { check_only: true })).untested_lines).toEqual(["lib/code.py:15"]);
  await run.evaluate(chosen.branch);
  const { untested_lines, result_branch } = await run.finish();
  expect(untested_lines).toEqual(["lib/code.py:15"]);
  expect(git(run.repo, "diff", "--name-only", "main", result_branch)).toBe("lib/code.py\nlib/table.json");
});

test("a large loss is profiled, says where its time went, and can be built on", async () => {
  const run = await start(
    { "work.py": library(), "bench.py": "import work\nprint(work.both())\n" },
    { benchmark_cmd: "python3 bench.py", editable: ["work.py"] },
  );
  const lose = async (tidy) => {
    const [{ branch, worktree }] = await run.next();
    write(worktree, { "work.py": library({ tidy }) });
    return run.evaluate(branch);
  };
  const loss = await lose(9e6);
  expect(loss.profile_change).toMatch(/: tidy from \d+% to \d+%, most at work.py:1[23]\. /);
  expect(await lose(8e6)).not.toHaveProperty("profile_change");
  const [{ brief_path }] = await run.next({ parent: loss.branch });
  expect(read(brief_path)).toMatch(/spent its time in your parent\..*```text\n +\d+% {2}tidy/s);
});

test("time before a call is not the next function's, and importing a library is no function's", async () => {
  const lib = `DATA = list(range(30000))


def tiny():
    return 1


def plugins():
    import slow_to_import


def search():
    return sum([(-1 in DATA) + tiny() for _ in range(1500)])
`;
  const site = scratch();
  write(site, { "slow_to_import.py": "import time\ntime.sleep(2)\n" });
  const bench = `import sys, lib\nsys.path.append("${site}")\nlib.plugins()\nprint(lib.search())\n`;
  const repo = makeRepo({ "lib.py": lib, "bench.py": bench });
  const { call } = await startServer(repo, isolatedEnv());
  const { suggestions } = await call("evo_suggest_targets", { repo_path: repo, benchmark_cmd: "python3 bench.py" });
  expect(suggestions[0].target.function).toBe("search");
});

const PARTS = ["a", "b", "c", "d"];
const program = (...gains) =>
  PARTS.map((name) => `export function ${name}() {\n  return ${gains.includes(name) ? 10 : 25};\n}\n`).join("");
const SUM = {
  "parts.mjs": program(),
  "bench.mjs":
    'import * as parts from "./parts.mjs";\nconsole.log(Object.values(parts).reduce((sum, part) => sum + part(), 0));\n',
};
const ONE_TARGET = { benchmark_cmd: "node bench.mjs", targets: [{ id: "all", file: "parts.mjs" }], profile: false };

async function siblingWins(settings) {
  const run = await start(SUM, { ...ONE_TARGET, ...settings });
  for (const [index, { branch, worktree }] of (await run.next({ count: 4 })).entries()) {
    write(worktree, { "parts.mjs": program(PARTS[index]) });
    await run.evaluate(branch);
  }
  return run;
}

test("sibling wins in one target come back merged", async () => {
  const run = await siblingWins();
  const [merge, ...others] = await run.next();
  expect([merge.needs_edit, merge.parent_branches.length, others]).toEqual([false, 4, []]);
  expect((await run.evaluate(merge.branch)).fitness_values).toEqual([40]);
});

test("finishing merges the wins that are outstanding, with the evaluation kept for it", async () => {
  const run = await siblingWins({ max_fe: 6 });
  expect(await run.finish()).toMatchObject({ best_obj: [40], total_evals: 6 });
});

test("an author may choose the parent, and is told when gains have dried up", async () => {
  const run = await start(SUM, { ...ONE_TARGET, pop_size: 1 });
  let outcome = { next: "" };
  for (const value of [5, 30, 31, 32, 33]) {
    const [{ branch, worktree, parent_branches }] = await run.next({ parent: "seed-baseline" });
    expect([parent_branches, outcome.next]).toEqual([["seed-baseline"], expect.not.stringContaining("dried up")]);
    write(worktree, { "parts.mjs": program().replace("25", String(value)) });
    outcome = await run.evaluate(branch);
  }
  expect(outcome.next).toMatch(/dried up.*evo_finish/);
  await expect(run.next({ target_id: "none" })).rejects.toThrow("Its targets are: all");
});

test("a new file that would be left out is a free rejection, and a tracked file may not change at run time", async () => {
  const run = await start(
    { ...SUM, "notes.txt": "", ".gitignore": "*.dat\n" },
    { ...ONE_TARGET, pop_size: 2, structural_rate: 1 },
  );
  const [first, second] = await run.next();
  const reading = `import fs from "node:fs";\nfs.readFileSync("table.dat");\n${program("a")}`;
  write(first.worktree, { "parts.mjs": reading, "table.dat": "", "table.json": "", "other.dat": "" });
  const refused = await run.evaluate(first.branch);
  expect(refused).toMatchObject({
    status: "rejected",
    total_evals: 1,
    reason: expect.stringContaining(": table.json, table.dat."),
  });
  expect(existsSync(join(first.worktree, "table.json"))).toBe(true);
  git(first.worktree, "add", "-f", "table.dat", "table.json");
  expect((await run.evaluate(first.branch)).fitness_values).toEqual([85]);

  write(second.worktree, {
    "parts.mjs": `import fs from "node:fs";\nfs.writeFileSync("notes.txt", "x");\n${program("b")}`,
  });
  expect(await run.evaluate(second.branch)).toMatchObject({
    status: "failed",
    reason: expect.stringContaining("notes.txt"),
  });
});

test("the verdict lists the changed lines of JavaScript that no check ran", async () => {
  const run = await start(SUM, { ...ONE_TARGET, pop_size: 1, test_cmd: "node bench.mjs" });
  const [{ branch, worktree }] = await run.next();
  write(worktree, {
    "parts.mjs": program("a").replace(
      "  return 10;",
      "  if (process.env.NEVER) {\n    // Not run.\n    return 1;\n  }\n  return 10;",
    ),
  });
  await run.evaluate(branch);
  expect((await run.finish()).untested_lines).toEqual(["parts.mjs:4"]);
});

test("a slow benchmark that cannot be profiled is pointed out at the baseline", async () => {
  const repo = makeRepo({ params: "V=1\n", "bench.sh": '. ./params; sleep 1; echo "score: $V"\n' });
  const { call } = await startServer(repo, isolatedEnv());
  const settings = { repo_path: repo, benchmark_cmd: "sh bench.sh", editable: ["params"], ...PLAIN_SEARCH };
  const { seed_branch } = await call("evo_init", settings);
  const { warnings } = await call("evo_evaluate", { branch: seed_branch, wait_seconds: 100 });
  expect(warnings).toContainEqual(expect.stringContaining("could not be profiled"));
});

test("built JavaScript without source maps is pointed out, and a build that has them renews the profile", async () => {
  const repo = makeRepo({
    ".gitignore": "dist\n",
    "src/a.ts":
      "export function hot(n: number) {\n  let h = 1;\n  while (n--) h = (h * 31 + n) % 1009;\n  return h;\n}\n",
    "bench.mjs": 'import { hot } from "./dist/a.mjs";\nconsole.log("score:", hot(5e7) + 1);\n',
  });
  const { call } = await startServer(repo, isolatedEnv());
  const esbuild = join(import.meta.dirname, "../../../node_modules/.bin/esbuild");
  const build_cmd = `"${esbuild}" src/a.ts --outfile=dist/a.mjs`;
  const commands = { repo_path: repo, build_cmd, benchmark_cmd: "node bench.mjs" };
  const unmapped = expect.stringContaining("has no source maps (in dist/)");
  expect((await call("evo_suggest_targets", commands)).notes).toContainEqual(unmapped);
  const { seed_branch } = await call("evo_init", { ...commands, editable: ["src/**"], ...PLAIN_SEARCH });
  expect((await call("evo_evaluate", { branch: seed_branch, wait_seconds: 100 })).warnings).toContainEqual(unmapped);
  const [{ brief_path }] = (await call("evo_next_batch")).batch;
  expect(read(brief_path)).not.toMatch(/% {2}hot/);

  await call("evo_revise", { build_cmd: `${build_cmd} --sourcemap`, wait_seconds: 100 });
  expect(read(brief_path)).toMatch(/% {2}hot {2}src\/a\.ts:1/);
});
