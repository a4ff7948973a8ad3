import { codeSize } from "../code/size.ts";
import { toRepoPath } from "../git/repository.ts";
import { toCosts } from "../search/objectives.ts";
import type { Trial } from "../search/state.ts";
import { deviationAt, spreadsOf } from "../stats/noise.ts";
import { type Candidate, candidateById, targetIdsOf } from "../store/candidates.ts";
import { samplesOf } from "../store/history.ts";
import { decodeText } from "../text/encoding.ts";
import { addWarning, type Run, stateOf, targetSpecs } from "./run.ts";

export function trialsOf(run: Run, candidates: readonly Candidate[]): Trial[] {
  const { objectives } = run.settings;
  return candidates.flatMap((candidate) => {
    const { id, generation, operation, structuralOp, parents, status, fitness } = candidate;
    if (operation === "seed" || parents[0] === undefined) return [];
    const costs = status === "ok" && fitness ? toCosts(fitness, objectives) : null;
    const parentCosts = toCosts(candidateById(run.db, parents[0]).fitness ?? [], objectives);
    return [
      { id, generation, operation, structuralOp, parents, targetIds: targetIdsOf(candidate), costs, parentCosts },
    ];
  });
}

/** By the baseline's noise, or else by the spread of the samples that a host reported. Zero when neither is known. */
function standardError(run: Run, { id, fitness, sampleCount }: Candidate): number {
  const [noise] =
    stateOf(run).baseline?.noise ?? spreadsOf(samplesOf(run.db, id, "search").map((sample) => sample.fitness));
  return deviationAt(noise, fitness?.[0] ?? 0) / Math.sqrt(Math.max(1, sampleCount));
}

async function sizeOfTargets(run: Run, commit: string): Promise<number> {
  const files = [...new Set(targetSpecs(run).map(({ file }) => file))];
  const blobs = await run.git.readBlobs(files.map((file) => `${commit}:${toRepoPath(run.repo, file)}`));
  let size = 0;
  for (const [index, blob] of blobs.entries()) size += blob ? await codeSize(files[index] ?? "", decodeText(blob)) : 0;
  return size;
}

async function featureOf(run: Run, candidate: Candidate, name: string): Promise<number> {
  const objective = run.settings.objectives.findIndex((known) => known.name === name);
  const value = candidate.fitness?.[objective] ?? candidate.metrics?.[name];
  if (value !== undefined) return value;
  if (name === "code_size") return sizeOfTargets(run, candidate.commit);
  addWarning(run, `The feature '${name}' is not among the reported metrics, so MAP-Elites counts it as 0.`);
  return 0;
}

/** Trials with all that selection needs, which is more than a look at the standings does. */
export async function fullTrialsOf(run: Run, candidates: readonly Candidate[]): Promise<Trial[]> {
  const trials = trialsOf(run, candidates);
  for (const trial of trials.filter(({ costs }) => costs)) {
    const candidate = candidateById(run.db, trial.id);
    trial.error = standardError(run, candidate);
    if (run.settings.strategy !== "map_elites") continue;
    trial.features = [];
    for (const name of run.settings.features) trial.features.push(await featureOf(run, candidate, name));
  }
  return trials;
}
