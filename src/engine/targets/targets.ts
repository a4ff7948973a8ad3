import { oneLine } from "../../base/clip.ts";
import { EvoError } from "../../base/errors.ts";
import type { TargetSpec } from "../../config/target.ts";
import { standIn, treeOf } from "../../git/objects.ts";
import { readRefs, updateRefs } from "../../git/refs.ts";
import { commitUntracked } from "../../git/seed.ts";
import { distinctMembers, type TargetState } from "../../search/state.ts";
import { boosted, frozen, newTarget } from "../../search/temperature.ts";
import { targets } from "../../store/runs.ts";
import { type Variant, variantById, variants, variantsWithLife } from "../../store/variants.ts";
import { inheritMemory } from "../generation/write-memory.ts";
import { activeStateOf, change, type Run, seedOf, stateOf, targetSpecs, updateRun, withRunLock } from "../run/run.ts";
import { seedWarnings, uncommittedWork, untrackedTargetFiles } from "../run/seed.ts";
import { standings } from "../run/standings.ts";
import {
  checkTargetIds,
  type MissingTarget,
  missingTargets,
  missingTargetsError,
  targetWarnings,
} from "./check-targets.ts";

/** Call inside a transaction. A known id keeps its population and temperature. */
export function storeTargets(run: Run, specs: readonly TargetSpec[]): void {
  const { search } = stateOf(run);
  for (const spec of specs) {
    const key = { runId: run.id, id: spec.id };
    const fresh = newTarget(search, spec.id, spec.derived_from ?? []);
    const known = search.targets.find(({ id }) => id === spec.id);
    if (known) {
      known.population = distinctMembers([...known.population, ...fresh.population]);
      targets.update(run.db, key, { spec });
    } else {
      targets.insert(run.db, { ...key, spec });
      search.targets.push(fresh);
    }
  }
  updateRun(run, { search });
}

/** A structural variant may hold a derived target without being the best. */
async function missingEverywhere(run: Run, specs: readonly TargetSpec[], bestCommit: string): Promise<MissingTarget[]> {
  let missing = await missingTargets(run.repo, bestCommit, specs);
  const living = [...variantsWithLife(run.db, run.id, "new"), ...variantsWithLife(run.db, run.id, "kept")];
  for (const { commit, status } of living) {
    const sought = specs.filter((spec) => spec.derived_from?.length && missing.some(({ id }) => id === spec.id));
    if (status !== "ok" || sought.length === 0) continue;
    const stillMissing = await missingTargets(run.repo, commit, sought);
    const found = sought.filter((spec) => !stillMissing.some(({ id }) => id === spec.id));
    missing = missing.filter(({ id }) => !found.some((spec) => spec.id === id));
  }
  return missing;
}

async function moveSeed(run: Run, seed: Variant, commit: string): Promise<string[]> {
  const ref = `refs/tags/${seed.branch}`;
  const from = (await readRefs(run.repo.root, [ref])).get(ref)?.commit;
  const tag = { ref, commit: await standIn(run.repo.root, commit) };
  await updateRefs(run.repo.root, [from ? { kind: "move", ...tag, from } : { kind: "create", ...tag }]);
  const tree = await treeOf(run.repo.root, commit);
  change(run, "seed_extended", { commit }, () => {
    variants.update(run.db, { id: seed.id }, { commit, baseCommit: commit, tree });
    updateRun(run, { seedCommit: commit });
  });
  return seedWarnings(await uncommittedWork(run.repo, seed.commit, commit, run.settings));
}

/** Registers all the targets or none. Returns warnings. */
export function registerTargets(run: Run, specs: readonly TargetSpec[]): Promise<string[]> {
  return withRunLock(run, async () => {
    const state = activeStateOf(run);
    const known = targetSpecs(run);
    checkTargetIds(
      specs,
      known.map(({ id }) => id),
    );
    const best = variantById(run.db, standings(run).best.id);
    // Until something rests on the seed, an untracked target file can still join it.
    const seedIsOpen = state.attempts === 0 && seedOf(run).source !== "measured";
    const untracked = seedIsOpen ? await untrackedTargetFiles(run.repo, specs) : [];
    const commit = await commitUntracked(run.repo, best.commit, untracked);
    const missing = await missingEverywhere(run, specs, commit);
    if (missing.length > 0) throw missingTargetsError(missing);

    const warnings = [
      ...(commit === best.commit ? [] : await moveSeed(run, best, commit)),
      ...targetWarnings(run.settings, specs),
    ];
    const parents = known.filter(({ id }) => specs.some((spec) => spec.derived_from?.includes(id)));
    const replaced = parents.length > 0 ? await missingTargets(run.repo, commit, parents) : [];
    change(run, "targets_registered", { ids: specs.map(({ id }) => id) }, () => {
      storeTargets(run, specs);
      for (const { id, reason } of replaced) freezeTarget(run, id, reason);
      updateRun(run, { warnings: [...new Set([...stateOf(run).warnings, ...warnings])] });
    });
    for (const spec of specs) await inheritMemory(run, spec);
    return warnings;
  });
}

function steer(
  run: Run,
  id: string,
  event: string,
  frozenReason: string | null,
  adjust: (target: TargetState) => TargetState,
): TargetState {
  return change(run, event, { id, reason: frozenReason }, () => {
    const { search } = activeStateOf(run);
    const target = search.targets.find((known) => known.id === id);
    if (!target) {
      const ids = search.targets.map((known) => known.id).join(", ");
      throw new EvoError(`Run ${run.id} has no target '${oneLine(id)}'.`, `Its targets are: ${ids || "none yet"}.`);
    }
    const adjusted = adjust(target);
    updateRun(run, {
      search: { ...search, targets: search.targets.map((known) => (known === target ? adjusted : known)) },
    });
    targets.update(run.db, { runId: run.id, id }, { frozenReason });
    return adjusted;
  });
}

/** Hold the run's lock, as for `boostTarget`. */
export function freezeTarget(run: Run, id: string, reason: string): TargetState {
  return steer(run, id, "target_frozen", reason, frozen);
}

export function boostTarget(run: Run, id: string): TargetState {
  return steer(run, id, "target_boosted", null, boosted);
}
