import { matchAt } from "./quantity.ts";

/** A number, `NaN`, `np.float64(0.5)` or any other unquoted value, as written. */
export interface Token {
  token: string;
}

export type Fields = Map<string, Literal>;
export type Literal = string | boolean | null | Token | Literal[] | Fields;

/** `end` is where reading stopped. Without a value, the text is malformed there. */
export interface Parsed {
  value?: Literal;
  end: number;
}

export const MAX_DEPTH = 64;

const SPACE = /\s*/y;
const CLOSERS: Readonly<Record<string, string>> = { "[": "]", "(": ")", "{": "}" };
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", r: "\r", b: "\b", f: "\f" };

export function isToken(value: Literal | undefined): value is Token {
  return typeof value === "object" && value !== null && "token" in value;
}

function skipSpace(text: string, index: number): number {
  return index + (matchAt(SPACE, text, index)?.[0].length ?? 0);
}

function unescaped(body: string): string {
  return body.replace(/\\(u[\da-fA-F]{4}|x[\da-fA-F]{2}|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

function parseString(text: string, start: number): Parsed {
  let index = start + 1;
  for (; index < text.length && text[index] !== "\n"; index++) {
    if (text[index] === text[start]) return { value: unescaped(text.slice(start + 1, index)), end: index + 1 };
    if (text[index] === "\\") index++;
  }
  return { end: index };
}

function parseToken(text: string, start: number): Parsed {
  let open = 0;
  let end = start;
  for (; end < text.length; end++) {
    const char = text.charAt(end);
    if (open === 0 ? ",:]})\n".includes(char) : char === "\n" && text[end + 1] !== " ") break;
    if ("([{<".includes(char)) open++;
    else if (open > 0 && ")]}>".includes(char)) open--;
  }
  const token = text.slice(start, end).trim();
  if (!token) return { end };
  if (/^(true|false)$/i.test(token)) return { value: token.toLowerCase() === "true", end };
  if (/^np\.(True|False)_$/.test(token)) return { value: token === "np.True_", end };
  return { value: token === "null" || token === "None" ? null : { token }, end };
}

function parseCollection(text: string, start: number, closer: string, depth: number): Parsed {
  const items: Literal[] = [];
  const fields: Fields = new Map();
  let index = skipSpace(text, start + 1);
  while (text[index] !== closer) {
    const first = parseLiteral(text, index, depth + 1);
    if (first.value === undefined) return first;
    index = skipSpace(text, first.end);
    if (closer === "}" && text[index] === ":") {
      const second = parseLiteral(text, index + 1, depth + 1);
      if (second.value === undefined) return second;
      fields.set(isToken(first.value) ? first.value.token : String(first.value), second.value);
      index = skipSpace(text, second.end);
    } else if (closer === "}" && fields.size > 0) {
      // `{"score": 1,5}` must not pass as 1.
      return { end: index };
    } else {
      items.push(first.value);
    }
    if (text[index] === ",") index = skipSpace(text, index + 1);
    else if (text[index] !== closer) return { end: index };
  }
  return { value: closer === "}" && items.length === 0 ? fields : items, end: index + 1 };
}

/**
 * Reads one JSON or Python literal in a single pass. `JSON.parse` will not do: it refuses the `NaN` that Python
 * writes, and cannot say where an object inside a log ends.
 */
export function parseLiteral(text: string, from: number, depth = 0): Parsed {
  const start = skipSpace(text, from);
  const char = text.charAt(start);
  if (depth > MAX_DEPTH) return { end: start };
  if (char === '"' || char === "'") return parseString(text, start);
  const closer = CLOSERS[char];
  return closer ? parseCollection(text, start, closer, depth) : parseToken(text, start);
}
