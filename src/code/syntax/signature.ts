import type { Node } from "web-tree-sitter";

type Part = Node | string;

const DEFAULT_FIELDS: ReadonlyMap<string, string> = new Map([
  ["default_parameter", "value"],
  ["typed_default_parameter", "value"],
  ["assignment_pattern", "right"],
  ["object_assignment_pattern", "right"],
  ["required_parameter", "value"],
  ["optional_parameter", "value"],
  ["optional_parameter_declaration", "default_value"],
  ["optional_type_parameter_declaration", "default_type"],
]);

/** Writes the parts of an interface in one canonical layout, with `…` for each default value. */
export function signatureOf(parts: readonly Part[]): string {
  const tokens: string[] = [];
  const pending = parts.toReversed();
  for (let part = pending.pop(); part !== undefined; part = pending.pop()) {
    if (typeof part === "string") tokens.push(part);
    else if (part.isExtra && !part.isError) continue;
    else if (/^string(_literal)?$/.test(part.type)) tokens.push(part.text.replaceAll("'", '"'));
    else if (part.childCount === 0) tokens.push(part.text);
    else for (const inner of partsOf(part).toReversed()) pending.push(inner);
  }
  return tokens
    .filter((token, index) => token !== "" && !(token === "," && /^[)\]}>]?$/.test(tokens[index + 1] ?? "")))
    .map((token, index, kept) => (needsSpace(kept[index - 1], token) ? ` ${token}` : token))
    .join("");
}

function partsOf(node: Node): Part[] {
  if (node.type === "object_type") {
    // Members may be parted by commas, semicolons or line breaks alone.
    return ["{", ...node.namedChildren.filter((member) => !member.isExtra).flatMap((member) => [member, ","]), "}"];
  }
  const defaultField = DEFAULT_FIELDS.get(node.type);
  const value = defaultField === undefined ? null : node.childForFieldName(defaultField);
  return node.children
    .filter((child, index) => !hiddenFromCallers(child, node) && !(index === 0 && child.type === "|"))
    .map((child) => (value?.equals(child) ? "…" : child));
}

/** Rust's `mut`, Java's `final` and C's `const` on a copy bind only the body. */
function hiddenFromCallers(child: Node, parent: Node): boolean {
  switch (parent.type) {
    case "parameter":
      return child.type === "mutable_specifier";
    case "modifiers":
      return child.type === "final";
    case "parameter_declaration":
      return child.text === "const" && parent.childForFieldName("declarator")?.type === "identifier";
    default:
      return false;
  }
}

function needsSpace(before: string | undefined, token: string): boolean {
  if (before === undefined) return false;
  if (before === "," || before === ":" || before === "->" || token === "->") return true;
  return /[\p{L}\p{N}_$)>\]]/u.test(before.slice(-1)) && /^[\p{L}\p{N}_$]/u.test(token);
}
