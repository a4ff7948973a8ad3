import { variantById } from "../../store/variants.ts";
import { withParentWorktree } from "../evaluate/parent.ts";
import { type Run, seedOf, stateOf } from "../run/run.ts";
import { standings } from "../run/standings.ts";
import { followProfile } from "../targets/derive.ts";
import { mayProfile, profileBuilt } from "../targets/profiles.ts";
import { checkOutAndBuild } from "../workspace/built.ts";

/** Another build gives another profile, as when it adds source maps or line numbers. Hold the run's lock. */
export async function renewProfiles(run: Run, signal: AbortSignal): Promise<void> {
  const { baseline } = stateOf(run);
  if (!run.settings.editable || !mayProfile(run) || !baseline?.samples) return;
  for (const id of new Set([seedOf(run).id, standings(run).best.id])) {
    const variant = variantById(run.db, id);
    await withParentWorktree(run, 0, signal, async (worktree) => {
      const site = { worktree, commit: variant.commit, watched: [] };
      const failed = await checkOutAndBuild(run, site, signal);
      if (!failed) await profileBuilt(run, variant, site, baseline.seconds, signal);
    });
  }
  await followProfile(run);
}
