import { createHash } from "node:crypto";
import { existsSync, lstatSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { costFile, evo, startCostRun } from "../support/evo.ts";
import { git, write } from "../support/scratch.ts";

/** Everything in a checkout that a run must leave as it is. */
export function checkoutState(repo) {
  const digest = (path) =>
    existsSync(path) && lstatSync(path).isFile() ? createHash("sha1").update(readFileSync(path)).digest("hex") : null;
  const files = git(repo, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  const internals = git(
    repo,
    "rev-parse",
    ...["index", "config", "HEAD", "logs/HEAD"].flatMap((f) => ["--git-path", f]),
  );
  return {
    digests: [...files, ...internals.split("\n")].map((path) => [path, digest(resolve(repo, path))]),
    status: git(repo, "status", "--porcelain=v2", "--branch"),
    stash: git(repo, "stash", "list", "--format=%H"),
  };
}

/** A run with one item a batch and a reported baseline of 100. */
export async function startSmallRun(settings = {}, options = {}) {
  const started = await startCostRun({ pop_size: 1, seed_fitness: [100], ...settings }, options);
  const { call, repo, env } = started;
  const nextItem = async () => (await call("evo_next_batch")).batch[0];
  const evaluate = ({ branch }) => call("evo_evaluate", { branch, wait_seconds: 100 });
  const tryCost = async (cost) => {
    const item = await nextItem();
    write(item.worktree, { "cost.mjs": costFile(cost) });
    return { ...item, ...(await evaluate(item)) };
  };
  const finish = (verify = true) => call("evo_finish", { verify, wait_seconds: 100 });
  const cli = (...args) => evo(args, { cwd: repo, env });
  return { ...started, nextItem, evaluate, tryCost, finish, cli };
}

/** Prints what `cost()` returns, without the time that node takes to start. */
export const SHELL_BENCH = { "bench.sh": "set -e\nsed -n 's/.*return \\([0-9]*\\);.*/\\1/p' cost.mjs\n" };

export const has = (folder, path) => lstatSync(join(folder, path), { throwIfNoEntry: false }) !== undefined;
