import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { git, joinNul, splitNul } from "./command.ts";

// From gitformat-index(5).
const HEADER_BYTES = 12;
const STAT_BYTES = 40;
const ASSUME_VALID = 0x8000;

/**
 * Whether an index may mark a file assume-unchanged or skip-worktree, without the cost of starting git. It only
 * clears the plain case: version 2, which has no room for skip-worktree, and not split across two files.
 */
function mayHideFiles(index: Buffer, idBytes: number): boolean {
  if (index.length < HEADER_BYTES || index.readUInt32BE(4) !== 2) return true;
  let offset = HEADER_BYTES;
  for (let left = index.readUInt32BE(8); left > 0; left--) {
    const flags = offset + STAT_BYTES + idBytes;
    const nameEnd = index.indexOf(0, flags + 2);
    if (nameEnd < 0 || index.readUInt16BE(flags) & ASSUME_VALID) return true;
    offset += (nameEnd - offset + 8) & ~7;
  }
  return index.includes("link", offset);
}

/** Makes git see every file of a worktree again. `commit` is any commit id, and gives the length of ids. */
export async function revealHiddenFiles(
  { root, admin, env }: { root: string; admin: string; env: Record<string, string> },
  commit: string,
): Promise<void> {
  // A new worktree inherits the user's sparse checkout.
  rmSync(join(admin, "info/sparse-checkout"), { force: true });
  const index = join(admin, "index");
  if (!existsSync(index) || !mayHideFiles(readFileSync(index), commit.length / 2)) return;
  const entries = splitNul(await git(root, ["ls-files", "-z", "--stage", "-v"], { env }));
  const hidden = entries.filter((entry) => /^[a-zS]/.test(entry)).map((entry) => entry.slice(2));
  // Entering them anew drops their marks and their cached file times.
  if (hidden.length > 0) await git(root, ["update-index", "-z", "--index-info"], { env, input: joinNul(hidden) });
}
