import { existsSync, lstatSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";

/** Makes an untracked path of the user's checkout appear in a worktree. */
export function linkPath(userRoot: string, worktreeRoot: string, path: string): void {
  const [source, link] = [join(userRoot, path), join(worktreeRoot, path)];
  if (!existsSync(source) || lstatSync(link, { throwIfNoEntry: false })) return;
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(source, link);
}
