import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mergeCommits } from "../../src/git/merge.ts";
import { git, makeRepo, write } from "../support/scratch.ts";

const BASE = { "a.txt": "1\n2\n3\n4\n5\n", "b.txt": "b\n" };

/** Each side gives its new files, with null for a deletion. */
async function merge(...sides) {
  const repo = makeRepo(BASE);
  const [ours, theirs] = sides.map((files) => {
    git(repo, "switch", "-q", "--detach", "main");
    for (const [path, text] of Object.entries(files)) {
      if (text === null) rmSync(join(repo, path));
      else write(repo, { [path]: text });
    }
    git(repo, "add", "-A");
    git(repo, "commit", "-qm", "Side");
    return git(repo, "rev-parse", "HEAD");
  });
  return { repo, ours, theirs, ...(await mergeCommits(repo, { base: "main", ours, theirs })) };
}

test("makes the same tree as git merge", async () => {
  const { repo, ours, tree, conflicts } = await merge(
    { "a.txt": "one\n2\n3\n4\n5\n", "same.txt": "same" },
    { "a.txt": "1\n2\n3\n4\nfive\n", "same.txt": "same", "b.txt": null, "é/new file": "new" },
  );
  git(repo, "merge", "-q", "--no-edit", ours);
  expect({ tree, conflicts }).toEqual({ tree: git(repo, "rev-parse", "HEAD^{tree}"), conflicts: [] });
});

test.each([
  ["two edits of a line", { "b.txt": "x\n" }, { "b.txt": "y\n" }, "b.txt"],
  ["an edit and a deletion", { "b.txt": "x\n" }, { "b.txt": null }, "b.txt"],
  ["a file and a folder", { c: "file" }, { "c/d": "inner" }, "c/d"],
])("reports %s as a conflict and keeps our side", async (_, ourFiles, theirFiles, path) => {
  const { repo, ours, tree, conflicts } = await merge(ourFiles, theirFiles);
  expect({ tree, conflicts }).toEqual({ tree: git(repo, "rev-parse", `${ours}^{tree}`), conflicts: [path] });
});
