import { statSync } from "node:fs";
import { join } from "node:path";
import { boundTo } from "../../git/checkout.ts";
import { git, splitNul } from "../../git/command.ts";
import { AS_COMMITTED } from "../../git/filters.ts";
import type { Worktree } from "../../git/worktree.ts";

/** The change time cannot be set back, so a file that was edited and then restored still shows. */
export function stamp(path: string): string {
  try {
    const { ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
    return `${ino} ${size} ${mtimeNs} ${ctimeNs}`;
  } catch {
    return "missing";
  }
}

/** Notes the state of some files. The result says which have been written, replaced or removed since. */
export function watchFiles(root: string, paths: readonly string[]): () => string[] {
  const before = paths.map((path) => stamp(join(root, path)));
  return () => paths.filter((path, index) => stamp(join(root, path)) !== before[index]);
}

/** The tracked files whose content is no longer the commit's. */
export async function modifiedFiles(worktree: Worktree): Promise<string[]> {
  const args = [...AS_COMMITTED, "diff", "--name-only", "-z", "--no-ext-diff", "--no-renames", "--ignore-submodules"];
  return splitNul(await git(worktree.root, args, { env: boundTo(worktree) }));
}
