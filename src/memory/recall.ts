import { createHash } from "node:crypto";
import type { TargetSpec } from "../config/target.ts";
import { memoryFiles } from "./directory.ts";
import { listMemory, MAX_FILE_BYTES } from "./folder.ts";
import { type MemoryText, readMemory } from "./sections.ts";

/** Ends the keys of a target's sections, so that a run which gives the same code another id finds them. */
function codeKey(target: TargetSpec | undefined): string {
  if (!target) return "global";
  const code = JSON.stringify([target.file, target.function || ""]);
  return createHash("sha256").update(code).digest("hex").slice(0, 10);
}

export const sectionKeys = {
  run: (runId: string, target?: TargetSpec): string => `run-${runId}-${codeKey(target)}`,
  lessons: (target?: TargetSpec): string => `lessons-${codeKey(target)}`,
};

export interface ReadFile extends MemoryText {
  path: string;
  modified: number;
  version: string;
}

/** Every memory file, the latest changed first. `known` holds the last reading, so only changed files are parsed. */
export function readFolder(root: string, known: Map<string, ReadFile>): ReadFile[] {
  const files = listMemory(root).map(({ path, stats }) => {
    const version = `${stats.ino} ${stats.size} ${stats.ctimeMs}`;
    const earlier = known.get(path);
    if (earlier?.version === version) return earlier;
    const text =
      stats.size > MAX_FILE_BYTES
        ? { notes: "(Over 1 MB, so not shown here.)", sections: new Map<string, string[]>() }
        : readMemory(root, { path });
    return { ...text, path, version, modified: stats.mtimeMs };
  });
  known.clear();
  for (const file of files) known.set(file.path, file);
  return files.sort((a, b) => b.modified - a.modified);
}

export interface Recalled {
  /** All that people wrote: on these targets first, then in general, then on other targets. */
  notes: { path: string; text: string }[];
  lessons: string[];
  earlierRuns: string[];
}

/** The first of each list, then the second of each, so that cutting the end costs all lists alike. */
export function inTurns<T>(lists: readonly (readonly T[])[]): T[] {
  const longest = Math.max(0, ...lists.map(({ length }) => length));
  return Array.from({ length: longest }, (_, index) => lists.flatMap((list) => list.slice(index, index + 1))).flat();
}

export function listItems(lines: readonly string[] = []): string[] {
  return lines.filter((line) => line.startsWith("- "));
}

/** What memory holds for some targets, the most useful first. */
export function recall(files: readonly ReadFile[], targets: readonly TargetSpec[], runId: string): Recalled {
  const codes = targets.map(codeKey);
  const isOwnFile = (path: string): boolean => targets.some(({ id }) => path.startsWith(`targets/${id}/`));
  const isOwnKey = (key: string): boolean => codes.some((code) => key.endsWith(`-${code}`));
  const own = files
    .filter(({ path }) => !path.includes("/short_term/"))
    .flatMap(({ path, sections }) => [...sections].reverse().filter(([key]) => isOwnFile(path) || isOwnKey(key)));
  const global = files.find(({ path }) => path === memoryFiles.global().path)?.sections.get(sectionKeys.lessons());
  const lessons = [...own.filter(([key]) => key.startsWith("lessons-")).map(([, lines]) => lines), global];
  const earlier = own
    .filter(([key]) => key.startsWith("run-") && !key.startsWith(`run-${runId}-`))
    .map(([, lines]) => listItems(lines).map((line) => `- ${lines[0]?.replace("## ", "")}: ${line.slice(2)}`));
  const distance = ({ path, sections }: ReadFile): number =>
    isOwnFile(path) || [...sections.keys()].some(isOwnKey) ? 0 : 1 + Number(path.startsWith("targets/"));
  return {
    notes: files
      .filter(({ notes }) => notes !== "")
      .sort((a, b) => distance(a) - distance(b))
      .map(({ path, notes }) => ({ path, text: notes })),
    lessons: [...new Set(inTurns(lessons.map((lines) => listItems(lines).reverse())))],
    earlierRuns: inTurns(earlier),
  };
}
