import type { Node } from "web-tree-sitter";
import { splitName } from "../definition.ts";
import { signatureOf } from "./signature.ts";
import { childrenOfType, type Declared, fields, outermost, type Syntax } from "./syntax.ts";

/** C, C++ and CUDA, once `blankExtensions` has been applied. */
export const CPP: Syntax = {
  function_definition: functionDefinition,
  class_specifier: record,
  struct_specifier: record,
  union_specifier: record,
  namespace_definition: (node) => ({ path: splitName(node.childForFieldName("name")?.text ?? ""), kind: "scope" }),
};

const SKIPPED =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$(?![\s\S]))|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])'|^[ \t]*#(?:.*\\\r?\n)*.*/;
const QUALIFIER = /\b(?:__(?:global|device|host|shared|constant|managed|forceinline|noinline|restrict)__|__restrict)\b/;
const RESTRICT = /(?<=\* ?)restrict\b/;
const ATTRIBUTE = /\b__(?:launch_bounds|cluster_dims|maxnreg|align)__ ?\((?:[^()]|\([^()]{0,200}\)){0,200}\)/;
const LAUNCH = /<<<[^;]{0,500}?>>>/;
/** As in `class MYLIB_API Parser {`. */
const EXPORT_MACRO =
  /(?<=\b(?:class|struct) {1,4})[A-Z][A-Z\d_]{1,60}(?= +(?!final\b)\w+(?: +final)?\s{0,200}(?:\{|:[^:]))/;
const BLANKED = [QUALIFIER, RESTRICT, ATTRIBUTE, LAUNCH, EXPORT_MACRO];
const EXTENSIONS = new RegExp([`(${SKIPPED.source})`, ...BLANKED.map(({ source }) => source)].join("|"), "gm");

/** Puts spaces in place of the CUDA, C and macros that the C++ grammar stumbles on. Offsets stay the same. */
export function blankExtensions(text: string): string {
  return text.replace(EXTENSIONS, (match, skipped?: string) => skipped ?? match.replace(/[^\n]/g, " "));
}

function functionDefinition(node: Node): Declared | undefined {
  const hasBody = node.childForFieldName("body") !== null || childrenOfType(node, "try_statement").length > 0;
  if (!hasBody) return undefined;
  const parts: (Node | string)[] = [];
  const trailing: (Node | string)[] = [];
  let name = node.childForFieldName("declarator");
  while (name?.type.endsWith("_declarator")) {
    if (name.type === "function_declarator") {
      trailing.unshift(...callParts(name));
    } else {
      parts.push(...childrenOfType(name, "*", "&", "&&", "type_qualifier"));
    }
    name = name.childForFieldName("declarator") ?? name.lastNamedChild;
  }
  if (!name) return undefined;
  const cast = name.descendantsOfType("operator_cast")[0]?.descendantsOfType("abstract_function_declarator")[0];
  if (cast) trailing.push(...callParts(cast));
  const type = fields(node, "type");
  // Inside a body, `FOR_EACH(x, xs) { ... }` is a macro call, though it parses as a definition with no type.
  if (trailing.length === 0 || (type.length === 0 && node.parent?.type === "compound_statement")) return undefined;
  const first = withPrefixes(node);
  const constness = childrenOfType(node, "type_qualifier").filter((qualifier) => qualifier.text === "const");
  const template = node.parent?.type === "template_declaration" ? fields(node.parent, "parameters") : [];
  return {
    path: splitName(cast ? name.text.slice(0, cast.startIndex - name.startIndex) : name.text),
    kind: "function",
    first,
    signature: signatureOf([...template, ...constness, ...type, ...parts, ...trailing]).replace("(void)", "()"),
  };
}

function callParts(declarator: Node): Node[] {
  return childrenOfType(declarator, "parameter_list", "type_qualifier", "ref_qualifier", "trailing_return_type");
}

function record(node: Node): Declared | undefined {
  if (!node.childForFieldName("body")) return undefined;
  const typedef = node.parent?.type === "type_definition" ? node.parent : undefined;
  const name = node.childForFieldName("name") ?? typedef?.childForFieldName("declarator");
  return name
    ? { path: splitName(name.text), kind: "class", first: typedef ?? withPrefixes(node), last: typedef }
    : undefined;
}

function withPrefixes(node: Node): Node {
  return outermost(node, ({ type }) =>
    ["template_declaration", "linkage_specification", "friend_declaration"].includes(type),
  );
}
