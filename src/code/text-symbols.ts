import type { Definition } from "./definition.ts";
import { extensionOf, isCFamily } from "./languages.ts";

const MAX_HEADER_CHARACTERS = 2000;
const MAX_MATCHES = 100;

const FUNCTION_WORDS =
  "function|func|fun|fn|defp?|defn|defun|define|sub|subroutine|proc|procedure|macro|task|c?pdef|cdef";
const CLASS_WORDS = "class|struct|module|defmodule|object|trait|interface";
const STATEMENT = /\b(?:return|if|elif|else|while|until|for|in|switch|match|case|when|new|await|end|drop|call)\b/i;
const C_BODY = /^(?:[\w\s]*|\s+\w[\w\s*,;[\]]*;\s*)\{/;

/** What opens a comment that runs to the end of the line, by extension. Other languages have `//` and `#`. */
const LINE_COMMENTS: readonly (readonly [RegExp, string])[] = [
  [/^(?:f|for|f\d\d)$/, "!.*"],
  [/^(?:sql|lua|hs|elm|lean|ad[bs]|vhdl?)$/, "--.*"],
  [/^(?:lisp|scm|rkt|cljs?|asm)$/, ";.*"],
  [/^(?:m|erl)$/, "%.*|//.*"],
  [/^(?:sh|bash|zsh|rb|jl|r|p[lm]|py[wix]?|exs?|nim|mojo)$/, "(?<![${])#.*"],
];
const IGNORES_CASE = /^(?:f|for|f\d\d|sql|pas|ad[bs]|vhdl?|vb|ps1)$/;

/** Looks for definitions of a name without a grammar. Ranges follow braces, or else indentation. */
export function searchDefinitions(path: string, text: string, name: string): Definition[] {
  const extension = extensionOf(path);
  const code = blankCommentsAndStrings(text, extension);
  const escaped = name.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
  const mentions = new RegExp(`(?<![\\w$-])${escaped}(?![\\w$!?]|-\\w)`, IGNORES_CASE.test(extension) ? "gi" : "g");
  const definitions: Definition[] = [];
  for (const { index } of code.matchAll(mentions)) {
    const nearby = code.slice(Math.max(0, index - MAX_HEADER_CHARACTERS), index);
    const before = nearby.slice(nearby.lastIndexOf("\n") + 1);
    if (before.length === MAX_HEADER_CHARACTERS) continue;
    const afterName = index + name.length;
    const after = code.slice(afterName, afterName + MAX_HEADER_CHARACTERS);
    const kind = isCFamily(path) ? kindDefinedInC(before, after) : kindDefined(before.trim(), after, extension);
    if (kind === undefined) continue;
    const start = index - before.trimStart().length;
    const indent = before.length - before.trimStart().length;
    const end = isCFamily(path)
      ? (closing(code, afterName, "{", "}") ?? endOfIndented(code, code.indexOf("{", afterName) + 1, indent))
      : endOfDefinition(code, afterName, indent);
    if (definitions.push({ path: [name], kind, start, end, signature: "" }) === MAX_MATCHES) break;
  }
  return definitions;
}

function blankCommentsAndStrings(text: string, extension: string): string {
  const comment = LINE_COMMENTS.find(([extensions]) => extensions.test(extension))?.[1];
  const slashes = String.raw`/\*[\s\S]*?(?:\*/|$)`;
  const comments =
    comment === undefined ? `//.*|#.*|${slashes}` : extension === "sql" ? `${comment}|${slashes}` : comment;
  const strings = String.raw`"""[\s\S]*?(?:"""|$)|"(?:\\.|[^"\\\n]){0,2000}"|(?<![\w)\]])'(?:\\.|[^'\\\n]){0,2000}'`;
  return text.replace(new RegExp(`${strings}|${comments}`, "g"), (match) => match.replace(/[^\n]/g, " "));
}

/** Tells a definition from a use, by the text on either side of the name. */
function kindDefined(before: string, after: string, extension: string): Definition["kind"] | undefined {
  if (STATEMENT.test(before.replace(/\bif not exists\b/i, ""))) return undefined;
  if (followsWord(before, CLASS_WORDS) && !/^\s*[;*]|^ +\w+ *[;,=)(]/.test(after)) return "class";
  if (followsWord(before, FUNCTION_WORDS)) return "function";
  if (/^ *(?:<-|=) *function\b/.test(after)) return "function";
  if (/^ *= *(?:(?:packed|extern) )?struct\b/.test(after)) return "class";
  const rest = afterParameters(after);
  if (rest !== undefined && !/[=(]|\.$/.test(before)) {
    if (/^[\w\s:,<>*&?[\].-]*\{/.test(rest) && !/^\s*\n\s*(?:if|for|while|do|else|try)\b/.test(rest)) return "function";
    if (/^[ \t]*=(?!=)/.test(rest) && (extension === "jl" || (before !== "" && /^ *=>/.test(rest)))) return "function";
  }
  const isEquation = /^(?:hs|elm)$/.test(extension) ? before === "" : /^let(?: rec)?$/.test(before);
  return isEquation && /^ +[\w(][^=\n]*=(?![=>])/.test(after) ? "function" : undefined;
}

/** Stricter, as it second-guesses a parse: the body must follow, after at most qualifiers or K&R declarations. */
function kindDefinedInC(before: string, after: string): Definition["kind"] | undefined {
  if (/\b(?:class|struct|union)\b/.test(before) && /^\s*(?:final\s*)?(?::[^;{()]*)?\{/.test(after)) return "class";
  // An indented name with no type before it is a call, such as a loop macro.
  const isHeader = before === "" || /(?:[\w*&>)]|::)$/.test(before.trim());
  const rest = isHeader && !STATEMENT.test(before) && !before.includes("=") ? afterParameters(after) : undefined;
  return rest !== undefined && C_BODY.test(rest) ? "function" : undefined;
}

/** Whether the name comes straight after one of the words, or after an owner as in `def self.name`. */
function followsWord(before: string, words: string): boolean {
  return new RegExp(`(?:^|[\\s(])(?:${words})(?: \\(| [\\w.]+[.:])?$`, "i").test(before);
}

/** What follows the parenthesised list that a text begins with. */
function afterParameters(text: string): string | undefined {
  if (!/^\s*\(/.test(text)) return undefined;
  const end = closing(text, text.indexOf("("), "(", ")");
  return end === undefined ? undefined : text.slice(end);
}

function closing(code: string, from: number, open: string, close: string): number | undefined {
  let depth = 0;
  for (let index = from; index < code.length; index++) {
    if (code[index] === open) depth++;
    else if (code[index] === close && --depth === 0) return index + 1;
  }
  return undefined;
}

function endOfDefinition(code: string, afterName: number, indent: number): number {
  const header = code.slice(afterName, afterName + MAX_HEADER_CHARACTERS);
  const rest = afterParameters(header) ?? header;
  const afterHeader = afterName + header.length - rest.length;
  // The body's brace ends a line or follows the header directly; any other may hold type parameters.
  const brace = /^(?:[^{\n]*\n)?(?:[^{\n]*\{(?=[ \t]*\r?\n)|\s*\{)/.exec(rest)?.[0];
  const opensBody = brace !== undefined && (!brace.includes("\n") || /\n\s*\{$/.test(brace));
  const end = opensBody ? closing(code, afterHeader + brace.length - 1, "{", "}") : undefined;
  return end ?? endOfIndented(code, afterHeader, indent);
}

/** The end of the lines indented under a header, with the `end` that closes them. */
function endOfIndented(code: string, from: number, indent: number): number {
  const lines = /[^\n]+/g;
  lines.lastIndex = from - 1;
  let end = from;
  for (let line = lines.exec(code); line; line = lines.exec(code)) {
    const content = line[0].trimEnd();
    if (content === "") continue;
    const depth = content.search(/\S/);
    const isInside = line.index < from || depth > indent || /^\s*(?:begin|contains|rescue|ensure|as)\b/i.test(content);
    const isCloser = depth === indent && /^\s*(?:end(?:function|subroutine|module|task)?\b|[})]|\$\$)/i.test(content);
    if (isInside || isCloser) end = line.index + content.length;
    if (!isInside) break;
  }
  return end;
}
