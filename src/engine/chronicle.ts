import { join } from "node:path";
import type { TargetSpec } from "../config/target.ts";
import { claimMemoryDir, type MemoryFile, memoryFiles } from "../memory/directory.ts";
import { describeFact, type Fact } from "../memory/facts.ts";
import { readMemory, writeSection } from "../memory/sections.ts";
import { bestPoints } from "../search/pareto.ts";
import type { Member } from "../search/state.ts";
import { type Candidate, candidateById, targetIdsOf } from "../store/candidates.ts";
import { commonFailures, type GenerationRecord } from "../store/history.ts";
import { withLock } from "../store/lock.ts";
import { formatFitness } from "../text/numbers.ts";
import { memoryRoot, type Run, seedOf, stateOf } from "./run.ts";

const MAX_LISTED = 12;
const MAX_SYNERGY_RECORDS = 100;

export function factOf(run: Run, candidate: Candidate): Fact {
  const [parent] = candidate.parents;
  return { ...candidate, parentFitness: parent === undefined ? null : candidateById(run.db, parent).fitness };
}

/** Runs in one repository share the files, so they take turns. */
function withMemory(run: Run, write: (root: string) => void): Promise<void> {
  return withLock(join(run.session.stateDir, "locks", "memory"), () => {
    claimMemoryDir(memoryRoot(run));
    write(memoryRoot(run));
  });
}

/** Writes what happened in a generation, and the standing that it led to. */
export function writeMemory(run: Run, generation: GenerationRecord): Promise<void> {
  const { objectives, max_fe, directions } = run.settings;
  const { search, totalEvals, createdAt, result } = stateOf(run);
  const judged = generation.judged.map((id) => candidateById(run.db, id));
  const line = (candidate: Candidate): string => describeFact(factOf(run, candidate), objectives);
  const leaders = (members: readonly Member[]): string[] =>
    bestPoints(members, MAX_LISTED).map(({ id }) => line(candidateById(run.db, id)));
  const seed = seedOf(run).fitness ?? [];
  const best = candidateById(run.db, generation.bestId);
  const heading = `## Run ${run.id}, ${createdAt.slice(0, 10)}`;

  return withMemory(run, (root) => {
    const write = (file: MemoryFile, lines: readonly string[]): void =>
      writeSection(root, file, run.id, [heading, "", ...(lines.length > 0 ? lines : ["Nothing yet."])]);
    write(memoryFiles.global(), [
      `After generation ${generation.number}, ${totalEvals} of ${max_fe} evaluations are spent.`,
      `Seed: ${formatFitness(seed, objectives)}.`,
      `Best: \`${best.branch}\`, ${formatFitness(best.fitness ?? [], objectives, seed)}.`,
      ...(result ? [`Verdict: ${result.verdict}. ${result.reason}`] : []),
      ...directions.map((direction) => `Direction from the user: ${direction}`),
      "",
      "The front, each against its parent:",
      ...leaders(search.front),
    ]);
    for (const target of search.targets) {
      const own = judged.filter((candidate) => targetIdsOf(candidate).includes(target.id));
      if (own.length === 0) continue;
      write(memoryFiles.generation(target.id, generation.number), own.map(line));
      write(memoryFiles.longTerm(target.id), leaders(target.population));
      write(
        memoryFiles.failures(target.id),
        commonFailures(run.db, run.id, target.id, MAX_LISTED).flatMap(({ cause, count, latestId }) => [
          `- ${count} × ${cause}`,
          `  ${line({ ...candidateById(run.db, latestId), reason: null })}`,
        ]),
      );
    }
    const recorded = readMemory(root, memoryFiles.synergy()).sections.get(run.id) ?? [];
    const combined = judged.filter(({ operation }) => operation === "synergy").map(line);
    const records = new Set([...recorded.filter((text) => text.startsWith("- ")), ...combined]);
    write(memoryFiles.synergy(), [...records].slice(-MAX_SYNERGY_RECORDS));
  });
}

export async function inheritMemory(run: Run, { id, derived_from = [] }: TargetSpec): Promise<void> {
  for (const parent of derived_from) {
    await withMemory(run, (root) => {
      for (const fileOf of [memoryFiles.longTerm, memoryFiles.failures]) {
        const { notes, sections } = readMemory(root, fileOf(parent));
        const learned = [...sections.values()].flat().filter((text) => !text.startsWith("## "));
        const lines = [notes, ...learned].filter(Boolean);
        writeSection(root, fileOf(id), `from-${parent}`, [`## Inherited from ${parent}`, "", ...lines]);
      }
    });
  }
}
