import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openRepository } from "../../src/git/repository.ts";
import { cleanWorktree, switchWorktree } from "../../src/git/worktree.ts";
import { git, makeRepo, read, write } from "../support/scratch.ts";

async function pooled(files) {
  const repo = await openRepository(makeRepo(files));
  const worktree = { repo, root: join(repo.root, ".evo/w"), links: [], caches: [] };
  const commit = git(repo.root, "rev-parse", "HEAD");
  await switchWorktree(worktree, commit);
  return { ...worktree, worktree, commit };
}

test.each(["--index-version=2", "--index-version=4", "--split-index"])(
  "undoes a hidden edit with %s",
  async (format) => {
    // Names of every length modulo 8 put each kind of padding before the marked entry.
    const padding = [1, 2, 3, 4, 5, 6, 7, 8].map((length) => ["a".repeat(length), ""]);
    const { worktree, root, commit } = await pooled({ ...Object.fromEntries(padding), z: "old" });
    git(root, "update-index", "--assume-unchanged", "z");
    git(root, "update-index", format);
    write(root, { z: "new" });
    await switchWorktree(worktree, commit);
    expect([read(root, "z"), git(root, "ls-files", "-v", "z")]).toEqual(["old", "H z"]);
  },
);

test("a worktree that lost its .git file is remade, and git never climbs to the user's checkout", async () => {
  const { worktree, repo, root, commit } = await pooled({ a: "committed" });
  write(repo.root, { a: "mine" });
  rmSync(join(root, ".git"));
  await expect(cleanWorktree(worktree, commit)).rejects.toThrow(/git clean failed/);
  await switchWorktree(worktree, commit);
  expect([read(root, "a"), read(repo.root, "a")]).toEqual(["committed", "mine"]);
});
