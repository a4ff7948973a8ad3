import { switchWorktree } from "../../git/worktree.ts";
import { variantById } from "../../store/variants.ts";
import { withParentWorktree } from "../evaluate/parent.ts";
import { type Run, seedOf, stateOf } from "../run/run.ts";
import { standings } from "../run/standings.ts";
import { followProfile } from "../targets/derive.ts";
import { profileBuilt } from "../targets/profiles.ts";
import { runIn } from "../workspace/built.ts";

/** Another build gives another profile, as when it adds source maps or line numbers. Hold the run's lock. */
export async function renewProfiles(run: Run, signal: AbortSignal): Promise<void> {
  const { baseline } = stateOf(run);
  const { editable, profile, executor } = run.settings;
  if (!editable || !profile || executor !== "local" || !baseline?.samples) return;
  for (const id of new Set([seedOf(run).id, standings(run).best.id])) {
    const variant = variantById(run.db, id);
    await withParentWorktree(run, 0, signal, async (worktree) => {
      const site = { worktree, commit: variant.commit, watched: [] };
      await switchWorktree(worktree, site.commit);
      const failed = await runIn(run, site, { checks: ["setup", "build"], samples: 0 }, signal);
      if (!failed) await profileBuilt(run, variant, site, baseline.seconds, signal);
    });
  }
  await followProfile(run);
}
