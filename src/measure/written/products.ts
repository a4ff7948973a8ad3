import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { adminDir, layerFolder, type Worktree } from "../../git/worktree.ts";
import { stamp } from "./watch.ts";

/** What test runners keep for themselves. No benchmark needs it. */
const RUNNERS_OWN =
  /^(?:\.git|__pycache__|\.pytest_cache|\.hypothesis|\.coverage|coverage|\.nyc_output|\.tap|\.vite|\.vite-temp)$/;
/** A larger worktree is not looked through, and so counts as written to. */
const MOST_FILES = 50_000;

function stampsBelow(folder: string, stamps: Map<string, string>): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (RUNNERS_OWN.test(entry.name)) continue;
    if (stamps.size >= MOST_FILES) throw new RangeError("Too many files.");
    const path = join(folder, entry.name);
    if (entry.isDirectory()) stampsBelow(path, stamps);
    else stamps.set(path, entry.isSymbolicLink() ? "link" : stamp(path));
  }
}

/** Every file, with caches and what commands wrote over the user's folders. Undefined if some could not be seen. */
function allFiles(worktree: Worktree): Map<string, string> | undefined {
  const admin = adminDir(worktree);
  const stamps = new Map<string, string>();
  try {
    for (const folder of [worktree.root, admin && layerFolder(admin, "variant")])
      if (folder && existsSync(folder)) stampsBelow(folder, stamps);
    return stamps;
  } catch {
    return undefined;
  }
}

/** Notes a worktree's files. The result says whether any may have been written since that a benchmark could use. */
export function watchForProducts(worktree: Worktree): () => boolean {
  const before = allFiles(worktree);
  return () => {
    const after = before && allFiles(worktree);
    return !after || [...after].some(([path, now]) => before.get(path) !== now);
  };
}
