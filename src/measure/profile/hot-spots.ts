import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { oneLine } from "../../base/clip.ts";
import { decodeText } from "../../base/encoding.ts";
import type { Profile } from "../../base/profile.ts";
import { languageOf } from "../../code/languages.ts";
import { functionAround, type Source, sourceOf } from "../../code/own-code.ts";
import type { CodeSymbol } from "../../code/symbols.ts";
import { SCRIPT_LANGUAGES } from "./hooks.ts";
import type { Frame, StackSample } from "./profiler.ts";

/** About as many samples. Fewer rank nothing. */
const LEAST_MS = 20;
const LEAST_SHARE = 0.01;
const MAX_SPOTS = 25;
const MAX_LINES = 3;
const MAX_CALLERS = 3;
const MAX_FILE_BYTES = 2 * 2 ** 20;
/** How many files are read, and of those how many parsed, to find functions that are known only by name. */
const BY_NAME = { read: 3000, parsed: 200 };

interface Tally {
  source: Source;
  symbol: CodeSymbol | undefined;
  ownMs: number;
  totalMs: number;
  callers: Map<Tally, number>;
  lines: Map<number, number>;
}

function add<Key>(sums: Map<Key, number>, key: Key, ms: number): void {
  sums.set(key, (sums.get(key) ?? 0) + ms);
}

function largestFirst<Key>(sums: ReadonlyMap<Key, number>, count: number): [Key, number][] {
  return [...sums].sort(([, a], [, b]) => b - a).slice(0, count);
}

async function sourcesFor(
  frames: readonly Frame[],
  directory: string,
  files: ReadonlySet<string>,
): Promise<Map<string, Source>> {
  const textOf = (path: string): string => {
    const stats = statSync(join(directory, path), { throwIfNoEntry: false });
    return stats?.isFile() && stats.size <= MAX_FILE_BYTES ? decodeText(readFileSync(join(directory, path))) : "";
  };
  const names = new Set(frames.flatMap(({ path, name }) => (path ? [] : name)));
  const isCompiled = (path: string): boolean => !SCRIPT_LANGUAGES.includes(languageOf(path) ?? "python");
  const mentioning = (names.size > 0 ? [...files].filter(isCompiled) : [])
    .slice(0, BY_NAME.read)
    .filter((path) =>
      textOf(path)
        .match(/\w+(?= ?[(<[])/g)
        ?.some((word) => names.has(word)),
    )
    .slice(0, BY_NAME.parsed);
  const sources = new Map<string, Source>();
  for (const path of new Set([
    ...frames.map((frame) => frame.path).filter((named) => files.has(named)),
    ...mentioning,
  ])) {
    const source = await sourceOf(path, textOf(path));
    if (source) sources.set(path, source);
  }
  return sources;
}

/** Lines are off in code that a test runner has compiled, so a function of the frame's name comes before one at its line. */
function locate(
  { path, line, name }: Frame,
  sources: ReadonlyMap<string, Source>,
): Pick<Tally, "source" | "symbol"> | undefined {
  const source = path
    ? sources.get(path)
    : [...sources.values()].find(({ functions }) => functions.some((symbol) => symbol.name === name));
  if (!source) return undefined;
  const distance = ({ startLine, endLine }: CodeSymbol): number => Math.max(0, startLine - line, line - endLine);
  const [namesake] = source.functions
    .filter((symbol) => symbol.name === name)
    .sort((a, b) => distance(a) - distance(b));
  return { source, symbol: namesake ?? functionAround(source, line) };
}

/** Debug information may give a line of an inlined header as one of the file that includes it. */
function isWithin(symbol: CodeSymbol | undefined, line: number): boolean {
  return !symbol || (symbol.startLine <= line && line <= symbol.endLine);
}

function tally(samples: readonly StackSample[], sources: ReadonlyMap<string, Source>): Tally[] {
  const tallies = new Map<string, Tally>();
  const byFrame = new Map<string, Tally[]>();
  const tallyOf = (frame: Frame): Tally[] => {
    const place = locate(frame, sources);
    if (!place) return [];
    const key = `${place.source.path}\0${place.symbol?.qualifiedName}`;
    const found = tallies.get(key) ?? { ...place, ownMs: 0, totalMs: 0, callers: new Map(), lines: new Map() };
    tallies.set(key, found);
    return [found];
  };
  const remembered = (frame: Frame): Tally[] => {
    const key = `${frame.path}\0${frame.line}\0${frame.name}`;
    if (!byFrame.has(key)) byFrame.set(key, tallyOf(frame));
    return byFrame.get(key) ?? [];
  };
  for (const { ms, frames, at } of samples) {
    const stack = [...new Set(frames.flatMap(remembered))];
    for (const [depth, one] of stack.entries()) {
      const caller = stack[depth + 1];
      one.totalMs += ms;
      if (caller) add(one.callers, caller, ms);
      if (depth > 0) continue;
      one.ownMs += ms;
      if (at && frames[0]?.path === one.source.path && isWithin(one.symbol, at)) add(one.lines, at, ms);
    }
  }
  return [...tallies.values()];
}

/** Time in built-ins, dependencies and generated code goes to the function among `files` that called them. */
export async function profileFrom(
  samples: readonly StackSample[],
  directory: string,
  files: ReadonlySet<string>,
): Promise<Profile | undefined> {
  const tallies = tally(
    samples,
    await sourcesFor(
      samples.flatMap(({ frames }) => frames),
      directory,
      files,
    ),
  );
  const ms = tallies.reduce((sum, { ownMs }) => sum + ownMs, 0);
  if (ms < LEAST_MS) return undefined;
  const shareOf = (part: number): number => Number((part / ms).toPrecision(3));
  const spots = tallies
    // Time at the top level is mostly that of importing, so it takes more to count.
    .filter(({ ownMs, symbol }) => ownMs / ms >= LEAST_SHARE * (symbol ? 1 : 25))
    .sort((a, b) => b.ownMs - a.ownMs)
    .slice(0, MAX_SPOTS)
    .map(({ source, symbol, ownMs, totalMs, callers, lines }) => ({
      file: source.path,
      function: symbol?.qualifiedName,
      line: symbol?.startLine ?? 1,
      share: shareOf(ownMs),
      total: shareOf(totalMs),
      callers: largestFirst(callers, MAX_CALLERS).map(([caller]) => caller.symbol?.qualifiedName ?? caller.source.path),
      lines: largestFirst(lines, MAX_LINES)
        .filter(([, part]) => part / ms >= LEAST_SHARE)
        .map(([line, part]) => ({
          line,
          share: shareOf(part),
          code: oneLine(source.text.split("\n")[line - 1] ?? "", 100),
        })),
    }));
  return { ms, spots };
}
