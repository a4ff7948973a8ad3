/** What is wrong with a reply, in words for the model that wrote it. */
export class BadEdit extends Error {}

export interface Edit {
  /** As the model wrote it, if it named one. */
  path: string | undefined;
  /** Undefined where `lines` are the whole file. */
  search: string[] | undefined;
  lines: string[];
}

export interface Reply {
  edits: Edit[];
  /** The lines that are neither code nor a path. */
  prose: string[];
}

const MAX_REPLY_LENGTH = 2_000_000;
const MAX_EDITS = 200;
const MAX_LABEL_LENGTH = 500;

const SEARCH = /^[ \t]{0,16}(<{5,40}) ?SEARCH>?$/i;
const DIVIDER = /^[ \t]{0,16}(={5,40})$/;
const REPLACE = /^[ \t]{0,16}(>{5,40}) ?REPLACE$/i;
const FENCE = /^( {0,3})(`{3,40}|~{3,40})([^`]{0,500})$/;

function markerLength(marker: RegExp, line: string): number {
  return marker.exec(line.trimEnd())?.[1]?.length ?? 0;
}

/** The path that a line holds and nothing else, under whatever Markdown a model has put around it. */
function pathIn(line: string, known: readonly string[]): string | undefined {
  if (line.length > MAX_LABEL_LENGTH) return undefined;
  const bare = line.replace(/\*\*|[`"]/g, "").trim();
  const [, label, path = ""] = /^(?:#+ |\/\/ |- )?((?:new )?(?:file|filename|path): *)?(.*?):?$/i.exec(bare) ?? [];
  const looksLikeOne =
    /^[\p{L}\p{N}_./\\@+~[\]-]+$/u.test(path) && /[./\\][\p{L}\p{N}_]/u.test(path) && !path.endsWith(".");
  return path && (label || looksLikeOne || known.includes(path)) ? path : undefined;
}

/** Markers of the opening one's length come first, so longer markers can enclose code that has such lines itself. */
function readBlock(lines: readonly string[], start: number): Pick<Edit, "search" | "lines"> & { end: number } {
  const length = markerLength(SEARCH, lines[start] ?? "");
  const body: string[] = [];
  for (let end = start + 1; end < lines.length; end++) {
    const line = lines[end] ?? "";
    if (markerLength(SEARCH, line) === length) break;
    const closing = markerLength(REPLACE, line);
    if (closing === 0 || closing < length - 2) {
      body.push(line);
      continue;
    }
    const within = (slack: number): number[] =>
      body.flatMap((text, index) => {
        const found = markerLength(DIVIDER, text);
        return found > 0 && Math.abs(found - length) <= slack ? [index] : [];
      });
    const [divider, another] = within(0).length > 0 ? within(0) : within(2);
    if (divider === undefined) throw new BadEdit("A block has no ======= line between SEARCH and REPLACE.");
    if (another !== undefined) {
      throw new BadEdit("A block has two ======= lines. If one is code, make all three markers 12 characters long.");
    }
    return { search: body.slice(0, divider), lines: body.slice(divider + 1), end };
  }
  throw new BadEdit("A SEARCH block is not closed by a >>>>>>> REPLACE line.");
}

/** Where the fence that opens at `start` closes. Undefined if it only wraps SEARCH/REPLACE blocks. */
function fenceEnd(lines: readonly string[], start: number, fence: string): number | undefined {
  let depth = 0;
  for (let end = start + 1; end < lines.length; end++) {
    const line = (lines[end] ?? "").trimEnd();
    if (SEARCH.test(line)) return undefined;
    const [, , marks, language] = FENCE.exec(line) ?? [];
    if (!marks?.startsWith(fence)) continue;
    if (language) depth++;
    else if (depth-- === 0) return end;
  }
  throw new BadEdit("A code fence is not closed, so the reply seems to be cut off.");
}

/** Reads the edits in a model's reply. `known` are paths to recognise even if they look like words. */
export function parseReply(text: string, known: readonly string[]): Reply {
  if (text.length > MAX_REPLY_LENGTH) throw new BadEdit(`The reply has over ${MAX_REPLY_LENGTH} characters.`);
  const lines = text.split(/\r\n|\n|\r/);
  const { edits, prose }: Reply = { edits: [], prose: [] };
  const unnamed: string[][] = [];
  // A path holds for all the blocks after it, but for a whole file only if nothing lies between.
  let path: string | undefined;
  let justNamed = false;
  let wrapped = false;
  for (let index = 0; index < lines.length; index++) {
    const line = (lines[index] ?? "").trimEnd();
    if (line === "") continue;
    const [, , fence, info = ""] = FENCE.exec(line) ?? [];
    const named = pathIn(fence ? (info.split(/[: ]/).at(-1) ?? "") : line, known);
    if (named) [path, justNamed] = [named, true];
    if (SEARCH.test(line)) {
      const { end, ...block } = readBlock(lines, index);
      edits.push({ path, ...block });
      index = end;
    } else if (REPLACE.test(line)) {
      throw new BadEdit("A >>>>>>> REPLACE line has no <<<<<<< SEARCH line before it.");
    } else if (fence && wrapped && !info) {
      wrapped = false;
    } else if (fence) {
      const end = fenceEnd(lines, index, fence);
      wrapped = end === undefined;
      if (end === undefined) continue;
      const code = lines.slice(index + 1, end);
      if (justNamed) edits.push({ path, search: undefined, lines: code });
      else unnamed.push(code);
      index = end;
    } else if (named) continue;
    else prose.push(line);
    justNamed = false;
    if (edits.length > MAX_EDITS) throw new BadEdit(`The reply has over ${MAX_EDITS} edits.`);
  }
  // Beside real edits, code without a path only illustrates them.
  if (edits.length > 0) return { edits, prose };
  const [only, second] = unnamed;
  if (!only) throw new BadEdit("The reply has no SEARCH/REPLACE block and no file.");
  if (second) throw new BadEdit("The reply has several pieces of code, and none has a FILE: line before it.");
  return { edits: [{ path, search: undefined, lines: only }], prose };
}
