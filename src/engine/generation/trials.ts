import { decodeText } from "../../base/encoding.ts";
import { toCosts } from "../../base/objectives.ts";
import { codeSize } from "../../code/size.ts";
import { toRepoPath } from "../../git/repository.ts";
import type { Trial } from "../../search/state.ts";
import { doubtAbout } from "../../stats/paired.ts";
import { standingOf, targetIdsOf, type Variant, variantById } from "../../store/variants.ts";
import { addWarning, type Run, targetSpecs } from "../run/run.ts";

export function trialsOf(run: Run, variants: readonly Variant[]): Trial[] {
  const { objectives } = run.settings;
  return variants.flatMap((variant) => {
    const { id, generation, operation, structuralOp, parents, status } = variant;
    if (operation === "seed" || parents[0] === undefined) return [];
    const costs = status === "ok" ? toCosts(standingOf(variant), objectives) : null;
    const parentCosts = toCosts(standingOf(variantById(run.db, parents[0])), objectives);
    const unclear = costs ? doubtAbout(variant.comparison?.differences ?? []) : undefined;
    return [
      {
        id,
        generation,
        operation,
        structuralOp,
        parents,
        targetIds: targetIdsOf(variant),
        costs,
        parentCosts,
        unclear,
        elsewhere: Boolean(run.settings.editable) && operation !== "synergy" && !variant.credited,
      },
    ];
  });
}

async function sizeOfTargets(run: Run, commit: string): Promise<number> {
  const files = [...new Set(targetSpecs(run).map(({ file }) => file))];
  const blobs = await run.git.readBlobs(files.map((file) => `${commit}:${toRepoPath(run.repo, file)}`));
  let size = 0;
  for (const [index, blob] of blobs.entries()) size += blob ? await codeSize(files[index] ?? "", decodeText(blob)) : 0;
  return size;
}

async function featureOf(run: Run, variant: Variant, name: string): Promise<number> {
  const objective = run.settings.objectives.findIndex((known) => known.name === name);
  const value = standingOf(variant)[objective] ?? variant.metrics?.[name];
  if (value !== undefined) return value;
  if (name === "code_size") return sizeOfTargets(run, variant.commit);
  addWarning(run, `The feature '${name}' is not among the reported metrics, so MAP-Elites counts it as 0.`);
  return 0;
}

/** Trials with all that selection needs, which is more than a look at the standings does. */
export async function fullTrialsOf(run: Run, variants: readonly Variant[]): Promise<Trial[]> {
  const trials = trialsOf(run, variants);
  if (run.settings.strategy !== "map_elites") return trials;
  for (const trial of trials.filter(({ costs }) => costs)) {
    const variant = variantById(run.db, trial.id);
    trial.features = [];
    for (const name of run.settings.features) trial.features.push(await featureOf(run, variant, name));
  }
  return trials;
}
