import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { GitPipe } from "../../src/git/pipe.ts";
import { Plumbing } from "../../src/git/plumbing.ts";
import { EVO_ENGINE, evo } from "../support/evo.ts";
import { git, makeRepo, scratch, write } from "../support/scratch.ts";
import { startSmallRun } from "./runs.ts";

function open(repo) {
  const plumbing = new Plumbing(repo);
  onTestFinished(() => plumbing.close());
  return plumbing;
}

test("overlapping requests each get their own blobs, large, empty or missing", async () => {
  const files = { large: "0123456789\n".repeat(100_000), empty: "", small: "x" };
  const plumbing = open(makeRepo(files));
  const requests = [["large", "small"], ["absent", "empty"], ["small"]];
  const answers = await Promise.all(requests.map((names) => plumbing.readBlobs(names.map((name) => `main:${name}`))));
  expect(answers.map((blobs) => blobs.map((blob) => blob?.toString()))).toEqual(
    requests.map((names) => names.map((name) => files[name])),
  );
});

test("a refused transaction ends git, changes nothing and says why, and the next one works", async () => {
  const repo = makeRepo({ a: "a" });
  const plumbing = open(repo);
  const create = (name) => ({ kind: "create", ref: `refs/heads/${name}`, commit: git(repo, "rev-parse", "main") });
  await plumbing.updateRefs([create("one")]);
  await expect(plumbing.updateRefs([create("two"), create("one")])).rejects.toThrow(/already exists/);
  await plumbing.updateRefs([create("three")]);
  expect(git(repo, "branch", "--format=%(refname:short)")).toBe("main\none\nthree");
});

test("a pipe keeps one process, and starts another when that is killed", async () => {
  const alias = "alias.pid=!while read line; do echo $$; done";
  const pipe = new GitPipe(scratch(), ["-c", alias, "pid"]);
  onTestFinished(() => pipe.close());
  const ask = () => pipe.ask("\n", (output) => Number(output.toString()));
  const [first, second] = await Promise.all([ask(), ask()]);
  expect(second).toBe(first);
  process.kill(first, "SIGKILL");
  const next = (await ask()) ?? (await ask());
  expect(next).toBeGreaterThan(0);
  expect(next).not.toBe(first);
});

test("a folder that is gone is an error, not a wait", async () => {
  await expect(open(join(scratch(), "gone")).readBlobs(["main:a"])).rejects.toThrow(/does not exist/);
});

/** An environment in which the pipes' wait of 2 s never ends, so only closing them lets a process exit. */
async function runThatNeverIdles() {
  const { repo, env } = await startSmallRun();
  const preload = scratch();
  const code = "const set = setTimeout; setTimeout = (run, ms, ...rest) => set(run, ms === 2000 ? 1e9 : ms, ...rest);";
  write(preload, { "patient.cjs": code });
  return { cwd: repo, env: { ...env, NODE_OPTIONS: `--require "${join(preload, "patient.cjs")}"` }, timeout: 60_000 };
}

test("the pipes do not keep the CLI alive", async () => {
  const { exitCode, stdout } = await evo(["call", "evo_next_batch", "{}"], await runThatNeverIdles());
  expect(exitCode).toBe(0);
  expect(JSON.parse(stdout).batch).toHaveLength(1);
});

test("the pipes do not keep the server alive once its client has gone", async () => {
  const server = execa(process.execPath, [EVO_ENGINE], { ...(await runThatNeverIdles()), extendEnv: false });
  const send = (message) => server.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
  const params = { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "test", version: "1" } };
  send({ id: 1, method: "initialize", params });
  send({ id: 2, method: "tools/call", params: { name: "evo_next_batch", arguments: {} } });
  for await (const line of server) if (JSON.parse(line).id === 2) server.stdin.end();
  expect(await server).toMatchObject({ exitCode: 0, stdout: expect.stringContaining("brief_path") });
});
