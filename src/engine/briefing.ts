import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { diffText } from "../git/diff.ts";
import { renderBrief } from "../memory/brief.ts";
import { memoryFiles } from "../memory/directory.ts";
import { readMemory } from "../memory/sections.ts";
import { type Candidate, candidateById, targetIdsOf } from "../store/candidates.ts";
import { formatFitness } from "../text/numbers.ts";
import { directoryOf, worktreeOf } from "./pool.ts";
import { candidateFolder, memoryRoot, type Run, seedOf, targetSpecs } from "./run.ts";

export function briefPath(run: Run, candidate: Candidate): string {
  return join(candidateFolder(run, candidate), "brief.md");
}

export async function writeBrief(run: Run, candidate: Candidate): Promise<void> {
  const [parent, other] = candidate.parents.map((id) => candidateById(run.db, id));
  if (!parent || candidate.operation === "seed") return;
  const { goal, objectives, directions } = run.settings;
  const targets = targetSpecs(run).filter(({ id }) => targetIdsOf(candidate).includes(id));
  const memory = targets
    .flatMap(({ id }) => [memoryFiles.longTerm(id), memoryFiles.failures(id)])
    .map((file) => readMemory(memoryRoot(run), file))
    .flatMap(({ notes, sections }) => [notes, ...[...sections.values()].flat()])
    .filter((line) => line && !line.startsWith("## "));
  const text = renderBrief({
    branch: candidate.branch,
    goal,
    objectives,
    parent: `\`${parent.branch}\`: ${formatFitness(parent.fitness ?? [], objectives, seedOf(run).fitness)}`,
    operation: candidate.operation,
    structuralOp: candidate.structuralOp,
    directory: directoryOf(worktreeOf(run, candidate)),
    targets: targets.map(
      (target) => `- ${[target.file, target.function, target.description, target.hint].filter(Boolean).join(": ")}`,
    ),
    otherParentDiff: other ? await diffText(run.repo.root, parent.commit, other.commit) : "",
    directions,
    memory,
  });
  mkdirSync(candidateFolder(run, candidate), { recursive: true });
  writeFileSync(briefPath(run, candidate), text);
}
