import { existsSync, lstatSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const OWNER_MARK = ".evo-memory";
export const USUAL_MEMORY_DIR = "memory";
const FALLBACK_MEMORY_DIR = ".evo/memory";

/** `memory/`, unless the project has something of its own by that name. */
export function chooseMemoryDir(projectDir: string, trackedPaths: readonly string[]): string {
  const usual = join(projectDir, USUAL_MEMORY_DIR);
  if (existsSync(join(usual, OWNER_MARK))) return USUAL_MEMORY_DIR;
  const stats = lstatSync(usual, { throwIfNoEntry: false });
  // An empty folder may be one that another run is claiming at this moment.
  const inUse = stats && (!stats.isDirectory() || readdirSync(usual).some((name) => name !== OWNER_MARK));
  return inUse || trackedPaths.some((path) => /^memory(\/|$)/i.test(path)) ? FALLBACK_MEMORY_DIR : USUAL_MEMORY_DIR;
}

export function claimMemoryDir(root: string): void {
  if (existsSync(join(root, OWNER_MARK))) return;
  mkdirSync(root, { recursive: true });
  writeFileSync(join(root, OWNER_MARK), "This folder is Evo's memory. Notes that you add to its files are kept.\n");
}

export interface MemoryFile {
  path: string;
  title: string;
}

export const memoryFiles = {
  global: (): MemoryFile => ({ path: "global/long_term.md", title: "What Evo has learned here" }),
  synergy: (): MemoryFile => ({ path: "synergy/records.md", title: "Targets combined" }),
  longTerm: (id: string): MemoryFile => ({ path: `targets/${id}/long_term.md`, title: `What works for ${id}` }),
  failures: (id: string): MemoryFile => ({ path: `targets/${id}/failures.md`, title: `What failed for ${id}` }),
  generation: (id: string, number: number): MemoryFile => ({
    path: `targets/${id}/short_term/gen_${number}.md`,
    title: `Generation ${number} of ${id}`,
  }),
};
