import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { decodeText } from "../text/encoding.ts";
import type { MemoryFile } from "./directory.ts";

const BEGIN = /^<!-- evo:begin (\S+) -->\s*$/;
const END = /^<!-- evo:end ([\w-]*) ?-->\s*$/;
const LINE_BREAK = /\r\n?|\n/;
const CHECK_LENGTH = 4;

/**
 * A memory file is a person's text with the engine's sections in it, each between two marker comments. The end
 * marker holds a checksum of each line, so that a line typed inside a section is known for a person's too.
 */
interface Part {
  /** Null for a person's text. */
  key: string | null;
  lines: string[];
}

function checksum(line: string): string {
  return createHash("sha256").update(line.trim()).digest("base64url").slice(0, CHECK_LENGTH).replaceAll("-", "_");
}

function parse(text: string): Part[] {
  const parts: Part[] = [];
  let open: Part = { key: null, lines: [] };
  for (const line of text.split(LINE_BREAK)) {
    const [begin, end] = [BEGIN.exec(line), END.exec(line)];
    if (!begin && !end) {
      open.lines.push(line);
      continue;
    }
    const written = new Set(end?.[1]?.match(new RegExp(`.{${CHECK_LENGTH}}`, "g")));
    const isEngines = (inner: string): boolean => inner.trim() === "" || written.has(checksum(inner));
    if (end && open.key !== null) {
      parts.push({ key: open.key, lines: open.lines.filter(isEngines) });
      parts.push({ key: null, lines: open.lines.filter((inner) => !isEngines(inner)) });
    } else {
      parts.push({ key: null, lines: open.lines });
    }
    open = { key: begin?.[1] ?? null, lines: [] };
  }
  return [...parts, { key: null, lines: open.lines }];
}

function render({ key, lines }: Part): string {
  const text = lines.join("\n").replace(/^\n+/, "").trimEnd();
  if (key === null) return text;
  const checks = lines.filter((line) => line.trim() !== "").map(checksum);
  return `<!-- evo:begin ${key} -->\n${text}\n<!-- evo:end ${checks.join("")} -->`;
}

function readParts(root: string, file: MemoryFile): Part[] {
  const path = join(root, file.path);
  return parse(existsSync(path) ? decodeText(readFileSync(path)) : `# ${file.title}`);
}

/** Replaces one section and nothing else. Each run has its own key, so runs that share a file keep each other's. */
export function writeSection(root: string, file: MemoryFile, key: string, lines: readonly string[]): void {
  const section: Part = { key, lines: lines.flatMap((line) => line.replaceAll("<!--", "<! --").split(LINE_BREAK)) };
  const parts = readParts(root, file);
  const index = parts.findIndex((part) => part.key === key);
  const text = `${(index < 0 ? [...parts, section] : parts.with(index, section)).map(render).filter(Boolean).join("\n\n")}\n`;
  const named = join(root, file.path);
  const path = existsSync(named) ? realpathSync(named) : named;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.tmp`, text);
  renameSync(`${path}.tmp`, path);
}

export interface MemoryText {
  /** What people wrote. */
  notes: string;
  sections: Map<string, string[]>;
}

export function readMemory(root: string, file: MemoryFile): MemoryText {
  const parts = readParts(root, file);
  const notes = parts.flatMap(({ key, lines }) => (key === null ? lines : []));
  return {
    notes: notes.filter((line) => line.trim() !== "" && line.trim() !== `# ${file.title}`).join("\n"),
    sections: new Map(parts.flatMap(({ key, lines }) => (key === null ? [] : [[key, lines] as const]))),
  };
}
