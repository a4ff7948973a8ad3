import type { Node } from "web-tree-sitter";
import { withTree } from "../../code/parser.ts";
import { scanMacro, scanTokens, type Token } from "./scan.ts";

export interface PlacedToken extends Token {
  /** Counted from 1. */
  line: number;
}

const STRING =
  /^(?:(?:raw_|interpreted_|template_)?string(?:_literal)?|(?:char|character|rune)_literal|regex|jsx_text)$/;
const FUNCTION =
  /^(?:(?:generator_)?function(?:_definition|_declaration|_item|_expression)?|(?:method|constructor)_(?:definition|declaration)|arrow_function|func_literal|lambda(?:_expression)?|closure_expression)$/;
const DEFINITION =
  /^(?:assignment|(?:variable|init)_declarator|(?:const|static)_item|(?:const|var)_spec|let_declaration|short_var_declaration|preproc_def|field_declaration|(?:public_)?field_definition)$/;
const NAME_FIELDS = ["name", "left", "declarator", "pattern", "property"];
const KEYWORDS_BEFORE_VALUE = /^(?:return|case|else|in|yield|then|and|or|if|default)$/;

/** The tokens of a file in order, with a negative number as one token. */
export async function readTokens(path: string, text: string): Promise<PlacedToken[]> {
  const tokens: PlacedToken[] = [];
  let line = 1;
  let counted = 0;
  for (const token of (await withTree(path, text, leavesOf)) ?? scanTokens(path, text)) {
    for (; counted < token.start; counted++) if (text[counted] === "\n") line++;
    const minus = tokens.at(-1);
    if (token.kind === "number" && minus?.text === "-" && minus.start + 1 === token.start && isSign(tokens)) {
      Object.assign(minus, { kind: "number", text: `-${token.text}` });
    } else tokens.push({ ...token, line });
  }
  return tokens;
}

/** Whether the last token, a minus, starts a value and does not subtract from one. */
function isSign(tokens: readonly PlacedToken[]): boolean {
  const before = tokens.findLast((token, index) => index < tokens.length - 1 && token.kind !== "comment");
  if (!before || before.text === tokens.at(-1)?.definition) return true;
  return before.kind === "mark" ? !/^([)\]}]|\+\+|--)$/.test(before.text) : KEYWORDS_BEFORE_VALUE.test(before.text);
}

function leavesOf(root: Node): Token[] {
  const tokens: Token[] = [];
  const pending: { node: Node; definition?: string | undefined; insideFunction: boolean }[] = [
    { node: root, insideFunction: false },
  ];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, ...context } = next;
    const { type, startIndex: start } = node;
    if (type === "preproc_arg") {
      for (const token of scanMacro(node.text)) tokens.push({ ...token, ...context, start: start + token.start });
    } else if (type.endsWith("comment")) tokens.push({ kind: "comment", text: node.text, start });
    else if (node.isNamed && STRING.test(type)) tokens.push({ kind: "string", text: node.text, start, ...context });
    else if (node.childCount === 0)
      tokens.push(...leafTokens(node.text, start).map((leaf) => ({ ...leaf, ...context })));
    else {
      const opensFunction = FUNCTION.test(type);
      const outer = opensFunction ? undefined : context.definition;
      const definition = DEFINITION.test(type) ? definedName(node) : outer;
      const insideFunction = context.insideFunction || opensFunction;
      for (const child of node.children.toReversed())
        if (child) pending.push({ node: child, definition, insideFunction });
    }
  }
  return tokens;
}

function leafTokens(text: string, start: number): Token[] {
  if (text.trim() === "") return [];
  // The C++ grammar takes a sign into the literal even where it subtracts.
  if (/^[-+]\.?\d/.test(text))
    return [{ kind: "mark", text: text.charAt(0), start }, ...leafTokens(text.slice(1), start + 1)];
  return [{ kind: /^\.?\d/.test(text) ? "number" : /^[\p{L}_$]/u.test(text) ? "word" : "mark", text, start }];
}

function definedName(node: Node): string | undefined {
  const name = NAME_FIELDS.map((field) => node.childForFieldName(field)).find(Boolean);
  return /[\p{L}_$][\p{L}\p{N}_$]*/u.exec(name?.text ?? "")?.[0];
}
