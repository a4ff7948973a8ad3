const PRIVATE_KEY = /["']private(?:_metrics)?["']\s{0,8}:\s{0,8}\{/i;

/** Where an object that was opened before `start` ends. Braces in its strings do not count. */
function endOfObject(text: string, start: number): number {
  let [end, depth, quote] = [start, 1, ""];
  while (depth > 0 && end < text.length) {
    const character = text[end++];
    if (character === "\\") end++;
    else if (quote) quote = character === quote ? "" : quote;
    else if (character === '"' || character === "'") quote = character;
    else depth += Number(character === "{") - Number(character === "}");
  }
  return end;
}

/** The raw output of a failed benchmark may hold its private metrics. An object that never closes is cut to the end. */
export function withoutPrivateMetrics(output: string): string {
  let [shown, rest] = ["", output];
  for (let key = PRIVATE_KEY.exec(rest); key; key = PRIVATE_KEY.exec(rest)) {
    shown += `${rest.slice(0, key.index)}...`;
    rest = rest.slice(endOfObject(rest, key.index + key[0].length));
  }
  return shown + rest;
}
