/** A function or class as found in a text, before it is given its lines and its full name. */
export interface Definition {
  /** The enclosing scopes, outermost first, then its own name. */
  path: string[];
  kind: "function" | "class";
  start: number;
  end: number;
  signature: string;
}

/** The parts of a name however it is written: `A.f`, `ns::A<T>::f`, `(*A).f`, `(a *A) f`, `f()`, `A::operator <<`. */
export function splitName(name: string): string[] {
  const operatorAt = name.search(/(?<![\w$])operator(?![\w$.]|::|$)/);
  if (operatorAt >= 0) {
    const operator = name.slice(operatorAt).replace(/\s+/g, " ");
    return [...splitName(name.slice(0, operatorAt)), operator.replace(/ (?!\w)|(?<!\w) /g, "")];
  }
  return withoutTypeArguments(name.trim())
    .replace(/^\((?:\w+ +)?\*?([^\s()*]+)\)/, "$1.")
    .replace(/\(\)$/, "")
    .split(/::|\./)
    .map((part) => part.trim())
    .filter((part) => part !== "");
}

function withoutTypeArguments(name: string): string {
  let depth = 0;
  let kept = "";
  for (const character of name) {
    if (character === "<" || (character === "[" && /\w$/.test(kept.slice(-1)))) depth++;
    else if (depth === 0) kept += character;
    else if (character === ">" || character === "]") depth--;
  }
  return kept;
}
