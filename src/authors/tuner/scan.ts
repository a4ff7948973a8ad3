import { extname } from "node:path";

export interface Token {
  kind: "number" | "string" | "word" | "comment" | "mark";
  text: string;
  start: number;
  /** The name whose definition this token is part of, such as `SIZES` for all of `SIZES = [8, 16]`. */
  definition?: string | undefined;
  insideFunction?: boolean;
}

const SLASHES = String.raw`//[^\r\n]*|/\*[^]*?(?:\*/|$)`;
const HASH = String.raw`(?<!\S)#[^\r\n]*`;
const COMMENTS: readonly (readonly [extensions: RegExp, pattern: string])[] = [
  [
    /^\.(lua|sql|hs|elm|vhdl?|ad[abs])$/,
    String.raw`--\[\[[^]*?(?:\]\]|$)|\{-[^]*?(?:-\}|$)|--[^\r\n]*|/\*[^]*?(?:\*/|$)`,
  ],
  [/^\.(m|tex|erl)$/, String.raw`%[^\r\n]*|${SLASHES}`],
  [/^\.f(or|77|90|95|03|08)?$/, String.raw`![^\r\n]*`],
  [/^\.(ini|cfg|clj|lisp|scm|el|asm)$/, String.raw`;[^\r\n]*|${HASH}`],
  [/^\.(ml|mli|fs)$/, String.raw`\(\*[^]*?(?:\*\)|$)|//[^\r\n]*`],
  [/^\.(py|rb|r|jl|toml|exs?|nim)$/, String.raw`#=[^]*?=#|#[^\r\n]*`],
  [/^\.(ya?ml|(ba|z)?sh|mk|env|pl|properties)$/, HASH],
  [/^\.(c|cc|cpp|cuh?|h|hpp|cs|cl|glsl|hlsl|metal|s?v|swift|kt|scala|zig|dart)$/, SLASHES],
];
const HEREDOC = String.raw`<<[-~]?[ ]?['"]?(?<tag>[A-Z]\w{0,40})\b[^]*?(?:\n[ \t]*\k<tag>(?=\r?\n|$)|$)`;
// A closing quote is optional, so an open string takes the rest and nothing is scanned twice.
const STRING = String.raw`"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:[^"\\]+|\\[^])*"?|(?<![\w)\]])'(?:[^'\\]+|\\[^])*'?|\x60[^\x60]*\x60`;
const NUMBER = String.raw`(?:\d|(?<![\w.)\]])\.\d)(?:[eE][+-](?=\d)|\w|'(?=\d)|\.(?!\.))*`;
const WORD = String.raw`[\p{L}_$][\p{L}\p{N}_$]*`;
const MARK = String.raw`<<=?|>>>?=?|\*\*|&&|\|\||\+\+|\.\.|<-|[-+*/%&|^<>!=:]=|\S`;
const KINDS = ["comment", "string", "number", "word", "mark"] as const;
const ASSIGNMENTS = ["=", ":=", "<-"];

/** Splits a text with no grammar. It errs towards calling things strings, which are left alone. */
export function scanTokens(path: string, text: string): Token[] {
  const extension = extname(path).toLowerCase();
  if (/^\.ya?ml$/.test(extension)) return scanYaml(text);
  const comment = COMMENTS.find(([extensions]) => extensions.test(extension))?.[1] ?? `${HASH}|(?<!\\S)(?:${SLASHES})`;
  const string = /^(\.((ba|z)?sh|rb|pl|tf))?$/.test(extension) ? `${HEREDOC}|${STRING}` : STRING;
  const tokens = split(text, [comment, string, NUMBER, WORD, MARK]);
  const isConfigOrShell = /^(\.((ba|z)?sh|toml|ini|cfg|conf|env|mk|properties))?$/.test(extension);
  let definition: string | undefined;
  for (const [index, token] of tokens.entries()) {
    const [previous, next] = [tokens[index - 1], tokens[index + 1]];
    if (text.slice(previous?.start ?? 0, token.start).includes("\n")) definition = undefined;
    if (token.kind === "word" && ASSIGNMENTS.includes(next?.text ?? "")) definition ??= token.text;
    token.definition = definition;
    token.insideFunction = definition !== undefined && isIndented(text, token.start) && !isConfigOrShell;
    if (token.kind === "number" && isConfigOrShell && isPartOfBareWord(text, token)) token.kind = "word";
  }
  return tokens;
}

/** Splits the value of a C macro, which the grammar leaves as one piece. */
export function scanMacro(text: string): Token[] {
  return split(text, [SLASHES, STRING, NUMBER, WORD, MARK]);
}

/** Unquoted YAML scalars may hold spaces and digits, so each is one token, and a number only as a whole. */
function scanYaml(text: string): Token[] {
  const block = String.raw`(?<![^\n])(?<indent> *)(?![ #])[^\n#]{0,200} [|>][-+\d]{0,2}(?:[ \t]+#[^\n]*)?\r?(?:\n(?:\k<indent> [^\n]*|[ \r]*(?=\n)))+`;
  const plain = String.raw`[^\s,:[\]{}]`;
  const scalar = String.raw`(?!-\s)${plain}(?:${plain}|:(?=\S)|[ \t]{1,80}(?=[^\s#,:[\]{}]))*`;
  const number = String.raw`-?${NUMBER}(?=[ \t]*(?:[\r\n,\]}]|$)|[ \t]+#)`;
  const tokens = split(text, [HASH, `${block}|${STRING}`, number, scalar, String.raw`\S`]);
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    if (token.kind === "mark") depth += Number("[{".includes(token.text)) - Number("]}".includes(token.text));
    const besideComma = tokens[index - 1]?.text === "," || tokens[index + 1]?.text === ",";
    if (token.kind === "number" && depth <= 0 && besideComma) token.kind = "word";
  }
  return tokens;
}

function split(text: string, patterns: readonly string[]): Token[] {
  const pattern = new RegExp(KINDS.map((kind, index) => `(?<${kind}>${patterns[index]})`).join("|"), "gu");
  return Array.from(text.matchAll(pattern), (match) => ({
    kind: KINDS.find((kind) => match.groups?.[kind] !== undefined) ?? "mark",
    text: match[0],
    start: match.index,
  }));
}

function isIndented(text: string, offset: number): boolean {
  return /\n[ \t][^\n]*$/.test(text.slice(Math.max(0, offset - 200), offset));
}

/** Dates, times, paths, redirections and names such as `gpt-2`. */
function isPartOfBareWord(text: string, { start, text: digits }: Token): boolean {
  const end = start + digits.length;
  return (
    /(\w[-:]|[/.@]|>&|\$\{)$/.test(text.slice(Math.max(0, start - 2), start)) ||
    /^([-:]\w|[/>])/.test(text.slice(end, end + 2))
  );
}
