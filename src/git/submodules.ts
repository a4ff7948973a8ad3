import { existsSync } from "node:fs";
import { join } from "node:path";
import { git } from "./command.ts";
import { ENGINE_IDENTITY, listFiles, SUBMODULE_MODE } from "./objects.ts";

/**
 * Checks out a commit's submodules in `checkout`, borrowing objects from the user's copies in `source`.
 * `git submodule update` would use the network and write to the user's config.
 */
export async function restoreSubmodules(source: string, checkout: string, commit: string): Promise<void> {
  if (!existsSync(join(checkout, ".gitmodules"))) return;
  for (const [path, entry] of await listFiles(checkout, commit)) {
    const [original, copy] = [join(source, path), join(checkout, path)];
    if (entry.mode !== SUBMODULE_MODE || !existsSync(join(original, ".git"))) continue;
    if (!existsSync(join(copy, ".git"))) {
      await git(checkout, ["clone", "--quiet", "--shared", "--no-checkout", "--", original, copy]);
    }
    await git(copy, ["checkout", "--quiet", "--force", "--detach", entry.id], { env: ENGINE_IDENTITY });
    await git(copy, ["clean", "-ffdxq"]);
    await restoreSubmodules(original, copy, entry.id);
  }
}
