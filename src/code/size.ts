import type { Node } from "web-tree-sitter";
import { withTree } from "./parser.ts";

function tokenCount(root: Node): number {
  let count = 0;
  const pending = root.children;
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (/comment$|^line_continuation$/.test(node.type)) continue;
    if (node.childCount === 0 || /^string$|string_literal$|^char_literal$/.test(node.type)) {
      if (node.endIndex > node.startIndex) count++;
    } else for (const child of node.children) pending.push(child);
  }
  return count;
}

/** Tokens without comments where there is a grammar, else characters that are not blank. */
export async function codeSize(path: string, text: string): Promise<number> {
  return (await withTree(path, text, tokenCount)) ?? text.replace(/\s+/g, "").length;
}
