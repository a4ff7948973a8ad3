import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { UNDELETABLE } from "../../git/remove.ts";
import { removeWorktrees } from "../../git/worktree.ts";
import { noticesIn } from "../../measure/isolation/shared.ts";
import { addWarning, type Run } from "../run/run.ts";
import { worktreeFolders } from "./layout.ts";
import { worktreeNamed } from "./pool.ts";

/** Makes warnings of what commands were seen to do. */
export function collectNotices(run: Run): void {
  for (const notice of noticesIn(worktreeNamed(run, "evo-seed"))) addWarning(run, notice);
}

/** Removes all the run's worktrees, and names what could only be set aside. */
export function removePool(run: Run): void {
  collectNotices(run);
  for (const folder of worktreeFolders(run)) {
    removeWorktrees(run.repo, folder);
    const beside = existsSync(dirname(folder)) ? readdirSync(dirname(folder)) : [];
    for (const name of beside.filter((entry) => entry.startsWith(basename(folder) + UNDELETABLE))) {
      addWarning(
        run,
        `Commands left files that you may not delete, as \`docker run\` does without --user. They are set aside in ${join(dirname(folder), name)}: remove that as root.`,
      );
    }
  }
}
