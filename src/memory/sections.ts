import { createHash } from "node:crypto";
import { chmodSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type StoredText, storedText, withoutReferences } from "./codec.ts";
import type { MemoryFile } from "./directory.ts";
import { ifReadable, realPathInside } from "./folder.ts";

const BEGIN = /^<!-- evo:begin (\S+) -->\s*$/;
const END = /^<!-- evo:end ([\w-]*) ?-->\s*$/;
const CHECK_LENGTH = 4;
const TITLE_KEY = "title";
/** Of the sections whose keys agree up to the first dash, such as those of runs. */
const MAX_OF_A_KIND = 5;

/**
 * A memory file is a person's text with the engine's sections in it, each between two marker comments. The end
 * marker holds a checksum of each line, so that a line typed inside a section is known for a person's too.
 */
interface Part {
  /** Null for a person's text. */
  key: string | null;
  /** As stored. Those of a section include its markers. */
  lines: string[];
}

function checksum(line: string): string {
  const plain = withoutReferences(line).trim();
  return createHash("sha256").update(plain).digest("base64url").slice(0, CHECK_LENGTH).replaceAll("-", "_");
}

function splitSection({ key, lines }: Part, checks: string, { decode }: StoredText): Part[] {
  const written = new Set(checks.match(new RegExp(`.{${CHECK_LENGTH}}`, "g")));
  const isBlank = (line: string): boolean => decode(line).trim() === "";
  const typed = lines.map(
    (line, index) => index > 0 && index < lines.length - 1 && !isBlank(line) && !written.has(checksum(decode(line))),
  );
  const [first, last] = [typed.indexOf(true), typed.lastIndexOf(true)];
  const isPersons = (line: string, index: number): boolean =>
    typed[index] || (index > first && index < last && isBlank(line));
  return [
    { key, lines: lines.filter((line, index) => !isPersons(line, index)) },
    { key: null, lines: lines.filter(isPersons) },
  ];
}

function parse(stored: StoredText): Part[] {
  const parts: Part[] = [];
  let open: Part = { key: null, lines: [] };
  for (const line of stored.lines) {
    const text = stored.decode(line);
    const [begin, end] = [BEGIN.exec(text), END.exec(text)];
    if (begin) {
      parts.push({ key: null, lines: open.lines });
      open = { key: begin[1] ?? null, lines: [] };
    }
    open.lines.push(line);
    if (end && open.key !== null) {
      parts.push(...splitSection(open, end[1] ?? "", stored));
      open = { key: null, lines: [] };
    }
  }
  return [...parts, { key: null, lines: open.lines }].filter(({ lines }) => lines.length > 0);
}

function section(key: string, texts: readonly string[], { encode }: StoredText): Part {
  const lines = texts.flatMap((text) =>
    Buffer.from(text)
      .toString()
      .replaceAll("<!--", "<! --")
      .replaceAll("\0", "")
      .split(/\r\n?|\n/),
  );
  const checks = lines.filter((line) => line.trim() !== "").map(checksum);
  return { key, lines: [`<!-- evo:begin ${key} -->`, ...lines, `<!-- evo:end ${checks.join("")} -->`].map(encode) };
}

/** Where to write a file, with its folders made. Undefined if a link on the way leads out of the memory folder. */
function writablePath(root: string, path: string): string | undefined {
  if (lstatSync(join(root, path), { throwIfNoEntry: false }) || path === ".") return realPathInside(root, path);
  if (!writablePath(root, dirname(path))) return undefined;
  mkdirSync(join(root, dirname(path)), { recursive: true });
  return join(root, path);
}

function rewrite(root: string, name: string, edit: (parts: Part[], stored: StoredText) => Part[]): void {
  const path = writablePath(root, name);
  if (!path) return;
  const stats = statSync(path, { throwIfNoEntry: false });
  const before = stats ? readFileSync(path) : Buffer.alloc(0);
  const stored = storedText(before);
  const parts = edit(parse(stored), stored);
  const after = stored.toBytes(parts.flatMap(({ lines }) => lines));
  if (parts.length === 0) rmSync(path, { force: true });
  else if (!after.equals(before)) {
    const draft = `${path}.evo-tmp`;
    rmSync(draft, { force: true });
    writeFileSync(draft, after);
    if (stats) chmodSync(draft, stats.mode);
    renameSync(draft, path);
  }
}

/** Replaces one section, or adds it and drops the oldest of its kind. A person's text keeps its bytes. */
export function writeSection(root: string, file: MemoryFile, key: string, lines: readonly string[]): void {
  rewrite(root, file.path, (parts, stored) => {
    const fresh = section(key, lines, stored);
    const index = parts.findIndex((part) => part.key === key);
    if (index >= 0) return parts.with(index, fresh);
    const lastLine = parts.at(-1)?.lines.at(-1);
    if (lastLine === undefined) return [section(TITLE_KEY, [`# ${file.title}`], stored), fresh];
    const lineEnd = { key: null, lines: /[\r\n]$/.test(lastLine) ? [] : [stored.encode("")] };
    const dropped = parts.filter((part) => part.key?.split("-")[0] === key.split("-")[0]).slice(0, 1 - MAX_OF_A_KIND);
    return [...[...parts, lineEnd].filter((part) => !dropped.includes(part)), fresh];
  });
}

/** Takes the engine's text out of a file, and removes the file if no person wrote in it. */
export function removeSections(root: string, path: string): void {
  rewrite(root, path, (parts, { decode }) => {
    const kept = parts.filter(({ key }) => key === null);
    return kept.some(({ lines }) => lines.some((line) => decode(line).trim() !== "")) ? kept : [];
  });
}

export interface MemoryText {
  /** What people wrote. */
  notes: string;
  sections: Map<string, string[]>;
}

export function readMemory(root: string, { path }: Pick<MemoryFile, "path">): MemoryText {
  const real = realPathInside(root, path);
  const stored = storedText((real && ifReadable(() => readFileSync(real))) || Buffer.alloc(0));
  const sections = new Map<string, string[]>();
  const typed: string[] = [];
  for (const { key, lines } of parse(stored)) {
    const texts = lines.map(stored.decode);
    if (key === null) typed.push(texts.filter((text) => !BEGIN.test(text) && !END.test(text)).join("\n"));
    else if (key !== TITLE_KEY) sections.set(key, texts.slice(1, -1).map(withoutReferences));
  }
  const notes = typed.join("\n").replace(/\n{3,}/g, "\n\n");
  return { notes: notes.includes("\0") ? "" : notes.trim(), sections };
}
