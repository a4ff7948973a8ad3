import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { COST_PROJECT, costFile, evo, startCostRun } from "../support/evo.ts";
import { git, isolatedEnv, makeRepo, scratch, write } from "../support/scratch.ts";

/** The test's own home folder, with a repository and a toolchain in it. */
function machine(yaml = "sandbox: true\n", files = {}) {
  const env = isolatedEnv();
  const repo = join(env.HOME, "project");
  write(repo, { ...COST_PROJECT, "evo.yaml": yaml, ...files });
  for (const args of [
    ["init", "-q"],
    ["add", "-A"],
    ["commit", "-qm", "First"],
  ])
    git(repo, ...args);
  write(env.HOME, {
    "private.txt": "1",
    "listed/in.txt": "1",
    "project/.env": "A=1",
    "disk/data/in.txt": "1",
    "tool-1/bin/tool": '#!/bin/sh\ncat "$(dirname "$0")/../lib/answer"\n',
    "tool-1/lib/answer": "1",
    "tool-1/credentials": "1",
  });
  chmodSync(join(env.HOME, "tool-1/bin/tool"), 0o755);
  symlinkSync("tool-1", join(env.HOME, "tool"));
  symlinkSync("../disk/data", join(repo, "data"));
  return { repo, env: { ...env, PATH: `${env.HOME}/tool/bin:${env.PATH}` } };
}

async function measure({ repo, env }, benchmark, objective = "score:min") {
  const args = ["measure", "--benchmark", benchmark, "--objective", objective, "--json"];
  const { stdout, stderr, exitCode } = await evo(args, { cwd: repo, env });
  return { exitCode, output: stdout + stderr, ...(stdout.startsWith("{") && JSON.parse(stdout)) };
}

const may = (command) => `{ ${command}; } >/dev/null || { echo 'refused: ${command}' >&2; exit 1; }`;
const mayNot = (command) => `if (${command}) >/dev/null 2>&1; then echo 'allowed: ${command}' >&2; exit 1; fi`;

test("every stage sees and writes only what it should", async () => {
  const outside = scratch();
  write(outside, { "file.txt": "1" });
  const checks = [
    ...["touch made /tmp/made", "tool", "cat data/in.txt ~/listed/in.txt ~/project/cost.mjs", "git log -1"].map(may),
    ...["cat ~/private.txt", "cat ~/tool/credentials", "grep A ~/project/.env", "ls $EVO_STATE_DIR/evo.db"].map(mayNot),
    ...["touch ~/new", "touch ~/project/new", "touch data/new", "touch ~/listed/new", "touch .git"].map(mayNot),
    mayNot(`cat ${outside}/file.txt`),
  ];
  const place = machine('sandbox: true\nsandbox_paths: ["~/listed"]\n', { "check.sh": checks.join("\n") });
  const stages = Object.fromEntries(
    ["setup", "build", "quick", "test", "holdout"].map((name) => [`${name}_cmd`, "sh check.sh"]),
  );
  const benchmark_cmd = 'sh check.sh && n=$(node bench.mjs) && echo "{\\"score\\": $n}" > "$EVO_RESULT_FILE"';
  const { call, run } = await startCostRun({ ...stages, benchmark_cmd, link_paths: ["data"] }, place);
  const seed = await call("evo_evaluate", { branch: run.seed_branch, wait_seconds: 100 });
  expect(seed.fitness_values, seed.feedback).toEqual([100]);
  const [item] = (await call("evo_next_batch")).batch;
  write(item.worktree, { "cost.mjs": costFile(90) });
  expect((await call("evo_evaluate", { branch: item.branch })).fitness_values).toEqual([90]);
  expect((await call("evo_finish", { wait_seconds: 100 })).verdict).toBe("improved");
});

test("a loopback server is reached without the sandbox, and not from it", async () => {
  const server = createServer((socket) => socket.end());
  onTestFinished(() => void server.close());
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const script = `require("net").connect(${server.address().port}, "127.0.0.1").on("connect", () => console.log(1)).on("error", () => console.log(0));`;
  const reached = async (yaml) => (await measure(machine(yaml, { "net.cjs": script }), "node net.cjs")).fitness_values;
  expect([await reached("sandbox: false\n"), await reached("sandbox: true\n")]).toEqual([[1], [0]]);
});

test("memory is capped, also by default, and still measured", async () => {
  const place = machine("sandbox: true\nsandbox_memory_mb: 200\n");
  const allocate = (mb) => measure(place, `python3 -c 'b"x" * (int("${mb}") << 20)'`, "peak_rss_mb:min");
  expect((await allocate(50)).fitness_values[0]).toBeGreaterThan(50);
  expect((await allocate(300)).feedback).toContain("MemoryError");
  expect((await measure(machine(), "ulimit -d")).fitness_values[0]).toBeGreaterThan(0);
});

test("an editable install in a linked environment resolves to the worktree", async () => {
  const place = machine("sandbox: true\n", { "lib/flat.py": "COST = 100\n" });
  execFileSync("python3", ["-m", "venv", "--without-pip", join(place.repo, ".venv")]);
  const site = execFileSync(join(place.repo, ".venv/bin/python"), [
    "-c",
    "import site; print(site.getsitepackages()[0])",
  ]);
  write(site.toString().trim(), { "own.pth": `${place.repo}/lib\n` });
  const benchmark_cmd = ".venv/bin/python -c 'import flat; print(flat.COST)'";
  const { call, run } = await startCostRun({ benchmark_cmd, targets: [{ id: "flat", file: "lib/flat.py" }] }, place);
  const seed = await call("evo_evaluate", { branch: run.seed_branch, wait_seconds: 100 });
  expect(seed.fitness_values, seed.feedback).toEqual([100]);
});

test("a timeout ends a detached child", async () => {
  const place = machine("sandbox: true\ntimeout_seconds: 2\n");
  const { reason } = await measure(
    place,
    "setsid sh -c 'trap \"\" TERM; while :; do echo >> beat; sleep 0.05; done' & sleep 60",
  );
  expect(reason).toContain("timed out");
  const beats = readFileSync(join(place.repo, "beat"), "utf8");
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(readFileSync(join(place.repo, "beat"), "utf8")).toBe(beats);
});

test("a bubblewrap that cannot run is an error, and nothing is run or charged", async () => {
  const tools = join(scratch(), "bin");
  mkdirSync(tools);
  const env = isolatedEnv({ PATH: `${tools}:${process.env.PATH}` });
  const repo = makeRepo({ ...COST_PROJECT, "evo.yaml": "sandbox: true\n" });
  const { call, run } = await startCostRun({}, { repo, env });
  await call("evo_evaluate", { branch: run.seed_branch });
  const [item] = (await call("evo_next_batch")).batch;
  write(tools, { bwrap: "#!/bin/sh\necho 'bwrap: No permissions to create new namespace' >&2\nexit 1\n" });
  chmodSync(join(tools, "bwrap"), 0o755);
  write(item.worktree, { "cost.mjs": costFile(90) });
  await expect(call("evo_evaluate", { branch: item.branch })).rejects.toThrow(/sandbox cannot start.*No permissions/);
  expect((await call("evo_get_status")).total_evals).toBe(1);
  const { exitCode, output } = await measure({ repo, env }, "touch ran; echo 1");
  expect([exitCode, existsSync(join(repo, "ran"))]).toEqual([1, false]);
  expect(output).toContain("sandbox cannot start");
});

test("a command that prints bubblewrap's words has merely failed", async () => {
  expect((await measure(machine(), "echo 'bwrap: no' >&2; exit 1")).reason).toContain("exited with code 1");
});

test("a listed path that does not exist is refused", async () => {
  expect((await measure(machine("sandbox: true\nsandbox_paths: [nope]\n"), "echo 1")).output).toMatch(
    /nope, which does not exist/,
  );
});

test("a link made by one stage shows the next nothing new", async () => {
  const build_cmd = "mkdir -p .venv/bin && ln -s ~/private.txt .venv/bin/python";
  const benchmark_cmd = "cat ~/private.txt 2>/dev/null || node bench.mjs";
  const { call, run } = await startCostRun({ build_cmd, benchmark_cmd }, machine());
  expect((await call("evo_evaluate", { branch: run.seed_branch, wait_seconds: 100 })).fitness_values).toEqual([100]);
});
