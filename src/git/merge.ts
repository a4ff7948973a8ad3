import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gitResult } from "./command.ts";
import {
  type Change,
  changesBetween,
  type Entry,
  isRegularFile,
  readBlobs,
  treeWith,
  withScratchFolder,
  writeBlob,
} from "./objects.ts";

export interface Sides<T> {
  base: T;
  ours: T;
  theirs: T;
}

export interface Merge {
  /** Holds our version of each conflicting file. */
  tree: string;
  conflicts: string[];
}

function mergeLines(contents: Sides<Buffer>): Promise<Buffer | undefined> {
  return withScratchFolder(async (folder) => {
    for (const [side, content] of Object.entries<Buffer>({ ...contents })) writeFileSync(join(folder, side), content);
    const { exitCode, stdout } = await gitResult(folder, ["merge-file", "--stdout", "ours", "base", "theirs"]);
    return exitCode === 0 ? stdout : undefined;
  });
}

async function mergeFile(cwd: string, ourChange: Change, theirChange: Change): Promise<Entry | undefined> {
  const [before, our, their] = [ourChange.before, ourChange.after, theirChange.after];
  if (!isRegularFile(before) || !isRegularFile(our) || !isRegularFile(their)) return undefined;
  const [base, ours, theirs] = await readBlobs(cwd, [before.id, our.id, their.id]);
  const merged = base && ours && theirs && (await mergeLines({ base, ours, theirs }));
  return merged && { mode: our.mode === before.mode ? their.mode : our.mode, id: await writeBlob(cwd, merged) };
}

/** A three-way merge of commits that touches no checkout. */
export async function mergeCommits(cwd: string, { base, ours, theirs }: Sides<string>): Promise<Merge> {
  const [ourChanges, theirChanges] = await Promise.all([
    changesBetween(cwd, base, ours),
    changesBetween(cwd, base, theirs),
  ]);
  const ourChangeAt = new Map(ourChanges.map((change) => [change.path, change]));
  const taken = new Map<string, Entry | null>();
  const conflicts: string[] = [];
  for (const change of theirChanges) {
    const { path, after } = change;
    const ourChange = ourChangeAt.get(path);
    if (ourChange && ourChange.after?.id === after?.id) continue;
    const entry = ourChange ? await mergeFile(cwd, ourChange, change) : after;
    const fileMeetsFolder =
      after &&
      ourChanges.some((our) => our.after && (our.path.startsWith(`${path}/`) || path.startsWith(`${our.path}/`)));
    if (entry === undefined || fileMeetsFolder) conflicts.push(path);
    else taken.set(path, entry);
  }
  return { tree: await treeWith(cwd, ours, taken), conflicts };
}

export async function mergeBase(cwd: string, a: string, b: string): Promise<string | undefined> {
  const { exitCode, stdout } = await gitResult(cwd, ["merge-base", a, b]);
  return exitCode === 0 ? stdout.toString().trim() : undefined;
}
