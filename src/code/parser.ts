import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";
import type { Node, Parser, Tree } from "web-tree-sitter";
import { type Language, languageOf } from "./languages.ts";

/** Longer texts are not parsed: a tree is up to 200 times its text, and wasm memory never shrinks. */
export const MAX_PARSED_CHARACTERS = 250_000;
/** Reaching a node's parent takes time in proportion to its depth. */
const MAX_TREE_DEPTH = 1000;
/** The lexer scans to the end of the text for each unclosed comment, so its passes over the text are capped. */
const MAX_LEXER_PASSES = 50;
const CHUNK_CHARACTERS = 4096;

type TreeSitter = typeof import("web-tree-sitter");

const loaded: { runtime?: Promise<TreeSitter>; parsers: Map<string, Promise<Parser>> } = { parsers: new Map() };

/**
 * Calls `use` with the syntax tree of a text, then frees the tree: `use` must be synchronous and keep no node.
 * Gives undefined for a language with no grammar, or a text past one of the limits above.
 */
export async function withTree<T>(
  path: string,
  text: string,
  use: (root: Node, language: Language) => T,
): Promise<T | undefined> {
  const language = languageOf(path);
  if (language === undefined || text.length > MAX_PARSED_CHARACTERS) return undefined;
  const tree = boundedParse(await parserFor(language), text);
  if (!tree) return undefined;
  try {
    return isTooDeep(tree) ? undefined : use(tree.rootNode, language);
  } finally {
    tree.delete();
  }
}

function boundedParse(parser: Parser, text: string): Tree | undefined {
  let reads = MAX_LEXER_PASSES * (text.length / CHUNK_CHARACTERS + 10);
  const tree = parser.parse((index) => (reads-- > 0 ? text.slice(index, index + CHUNK_CHARACTERS) : ""));
  if (reads < 0) {
    tree?.delete();
    return undefined;
  }
  // Nodes fetch their text through the same callback.
  reads = Infinity;
  return tree ?? undefined;
}

function isTooDeep(tree: Tree): boolean {
  const cursor = tree.walk();
  try {
    let depth = 0;
    while (depth <= MAX_TREE_DEPTH) {
      if (depth + cursor.currentNode.descendantCount > MAX_TREE_DEPTH && cursor.gotoFirstChild()) {
        depth++;
        continue;
      }
      while (!cursor.gotoNextSibling()) {
        if (!cursor.gotoParent()) return false;
        depth--;
      }
    }
    return true;
  } finally {
    cursor.delete();
  }
}

function parserFor(language: Language): Promise<Parser> {
  const grammar = language === "c" || language === "cuda" ? "cpp" : language;
  const parser = loaded.parsers.get(grammar) ?? loadParser(grammar);
  loaded.parsers.set(grammar, parser);
  return parser;
}

async function loadParser(grammar: string): Promise<Parser> {
  loaded.runtime ??= loadRuntime();
  const runtime = await loaded.runtime;
  const file = createRequire(import.meta.url).resolve(`@vscode/tree-sitter-wasm/wasm/tree-sitter-${grammar}.wasm`);
  return new runtime.Parser().setLanguage(await runtime.Language.load(file));
}

async function loadRuntime(): Promise<TreeSitter> {
  // A grammar's lexer is one huge function. Optimising it costs V8 much memory, and background CPU that would
  // disturb a running benchmark, so wasm stays on the baseline compiler.
  setFlagsFromString("--no-wasm-dynamic-tiering");
  setFlagsFromString("--no-wasm-tier-up");
  const runtime = await import("web-tree-sitter");
  await runtime.Parser.init();
  return runtime;
}
