import { diffArrays } from "diff";
import { type Run, stateOf } from "../../../engine/index.ts";
import {
  type Change,
  changesBetween,
  commitTree,
  type Entry,
  isRegularFile,
  treeWith,
  writeBlob,
} from "../../../git/objects.ts";

/** More parts than this would each get too few runs, so neighbours are joined. */
const MAX_PARTS = 24;
const MAX_EDITS = 4000;

/** Lines `from` up to `to` of the winner's file stand where the seed had `original`. */
interface Hunk {
  from: number;
  to: number;
  original: string[];
}

/** A piece of the winner's diff that can be put back on its own. Without a hunk it is a whole file. */
export interface Part {
  change: Change;
  hunk?: Hunk;
  /** The winner's file in lines, one character for each byte, so that any encoding and line ending survives. */
  lines: string[];
}

function linesOf(content: Buffer | undefined): string[] {
  return content?.toString("latin1").split(/(?<=\n)/) ?? [];
}

/** Neighbouring constants change independently, so lines that differ only in a number are each a hunk. */
function splitConstants(hunk: Hunk, lines: readonly string[]): Hunk[] {
  const shape = (line = ""): string => line.replace(/[\d.]+/g, "0");
  const { from, to, original } = hunk;
  const alike =
    to - from === original.length && original.every((line, index) => shape(line) === shape(lines[from + index]));
  return alike
    ? original.map((line, index) => ({ from: from + index, to: from + index + 1, original: [line] }))
    : [hunk];
}

function hunksBetween(before: string[], after: string[]): Hunk[] | undefined {
  const runs = diffArrays(before, after, { maxEditLength: MAX_EDITS });
  if (!runs) return undefined;
  const hunks: Hunk[] = [];
  let position = 0;
  for (const { added, removed, value } of runs) {
    const end = removed ? position : position + value.length;
    if (added || removed) {
      if (hunks.at(-1)?.to !== position) hunks.push({ from: position, to: position, original: [] });
      const hunk = hunks.at(-1);
      if (hunk) Object.assign(hunk, { to: end, original: removed ? [...hunk.original, ...value] : hunk.original });
    }
    position = end;
  }
  return hunks.flatMap((hunk) => splitConstants(hunk, after));
}

function joinClosest(parts: Part[]): Part[] | undefined {
  const gaps = parts.map(({ change, hunk }, index) => {
    const next = parts[index + 1];
    return hunk && next?.hunk && next.change === change ? next.hunk.from - hunk.to : Number.POSITIVE_INFINITY;
  });
  const index = gaps.indexOf(Math.min(...gaps));
  const [first, second] = [parts[index], parts[index + 1]];
  if (!first?.hunk || !second?.hunk || first.change !== second.change) return undefined;
  const original = [
    ...first.hunk.original,
    ...first.lines.slice(first.hunk.to, second.hunk.from),
    ...second.hunk.original,
  ];
  return parts.toSpliced(index, 2, { ...first, hunk: { from: first.hunk.from, to: second.hunk.to, original } });
}

export async function partsOf(run: Run, seed: string, winner: string): Promise<Part[]> {
  let parts: Part[] = [];
  for (const change of await changesBetween(run.repo.root, seed, winner)) {
    const [before, after] = await run.git.readBlobs([change.before?.id ?? seed, change.after?.id ?? seed]);
    const lines = linesOf(after);
    const divisible =
      isRegularFile(change.before) &&
      change.before.mode === change.after?.mode &&
      !before?.includes(0) &&
      !after?.includes(0);
    const hunks = divisible ? hunksBetween(linesOf(before), lines) : undefined;
    parts.push(...(hunks?.map((hunk) => ({ change, hunk, lines })) ?? [{ change, lines }]));
  }
  while (parts.length > MAX_PARTS) {
    const fewer = joinClosest(parts);
    if (!fewer) break;
    parts = fewer;
  }
  return parts;
}

export function addedText({ hunk, lines }: Part): string {
  return Buffer.from((hunk ? lines.slice(hunk.from, hunk.to) : lines).join(""), "latin1").toString();
}

export function removedText({ hunk }: Part): string {
  return Buffer.from(hunk?.original.join("") ?? "", "latin1").toString();
}

export function changedLines({ hunk, lines }: Part): number {
  return hunk ? hunk.to - hunk.from + hunk.original.length : lines.length;
}

/** A commit on the seed that holds the winner with these parts put back. */
export async function commitWithout(run: Run, reverted: readonly Part[], winner: string): Promise<string> {
  const { root } = run.repo;
  const entries = new Map<string, Entry | null>();
  for (const { change, hunk, lines } of reverted) {
    if (entries.has(change.path)) continue;
    const hunks = reverted
      .flatMap((part) => (part.change === change && part.hunk) || [])
      .sort((a, b) => b.from - a.from);
    const text = hunks.reduce((kept, { from, to, original }) => kept.toSpliced(from, to - from, ...original), lines);
    const edited = hunk &&
      change.after && { mode: change.after.mode, id: await writeBlob(root, Buffer.from(text.join(""), "latin1")) };
    entries.set(change.path, edited || change.before);
  }
  const tree = await treeWith(root, winner, entries);
  return commitTree(root, { tree, parents: [stateOf(run).seedCommit], message: "Ablation" });
}
