import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { git, read, scratch, write } from "../support/scratch.ts";

/** A copy of an example, committed as its README says. */
export function exampleRepo(name) {
  const repo = scratch(name);
  cpSync(fileURLToPath(new URL(`../../examples/${name}`, import.meta.url)), repo, { recursive: true });
  git(repo, "init", "-q", "-b", "main");
  git(repo, "add", "-A");
  git(repo, "commit", "-qm", "First");
  return repo;
}

/** Replaces text in a batch item's target, and evaluates the result. */
export function evaluateEdit(call, item, from, to) {
  const before = read(item.worktree, item.target_file);
  const after = before.replace(from, to);
  expect(after).not.toBe(before);
  write(item.worktree, { [item.target_file]: after });
  return call("evo_evaluate", { branch: item.branch });
}
