const TAB_WIDTHS = [4, 8, 2, 3];
const USUAL_STEP = 4;

export function isBlank(line: string): boolean {
  return line.trim() === "";
}

function indentOf(line: string): string {
  return /^[ \t]*/.exec(line)?.[0] ?? "";
}

function widthOf(indent: string, tab: number): number {
  return indent.replaceAll("\t", " ".repeat(tab)).length;
}

function indentOfWidth(width: number, tab: number, tabs: boolean): string {
  return tabs ? "\t".repeat(Math.floor(width / tab)) + " ".repeat(width % tab) : " ".repeat(width);
}

/** Whether any line is indented by tabs, and the smallest step of those indented by spaces. */
function styleOf(lines: readonly string[]): { tabs: boolean; step: number | undefined } {
  // The stars of a block comment are aligned, not indented.
  const indents = [...new Set(lines.filter((line) => !isBlank(line) && !/^\s*\*/.test(line)).map(indentOf))];
  const steps = indents.filter((indent) => /^ {2,}$/.test(indent)).map(({ length }) => length);
  return { tabs: indents.some((indent) => indent.startsWith("\t")), step: steps.sort((a, b) => a - b)[0] };
}

/** Gives new lines the tabs or the spaces of a file that uses only one of the two. */
export function inStyleOf(file: readonly string[], lines: readonly string[]): string[] {
  const [theirs, ours] = [styleOf(file), styleOf(lines)];
  const toTabs = theirs.tabs && !theirs.step && !ours.tabs && ours.step !== undefined;
  const toSpaces = !theirs.tabs && theirs.step !== undefined && ours.tabs;
  if (!toTabs && !toSpaces) return [...lines];
  const step = (toTabs ? ours.step : theirs.step) ?? USUAL_STEP;
  const tab = toTabs && step % USUAL_STEP === 0 ? USUAL_STEP : step;
  return lines.map((line) => {
    const indent = indentOf(line);
    return indentOfWidth(widthOf(indent, tab), tab, toTabs) + line.slice(indent.length);
  });
}

/**
 * Moves `replacement` as `search` has to move to lie on `found`. Undefined unless one shift fits every line: where
 * indentation is syntax, anything else would be different code.
 */
export function shifted(
  search: readonly string[],
  found: readonly string[],
  replacement: readonly string[],
): string[] | undefined {
  const pairs = search.flatMap((line, index) =>
    isBlank(line) ? [] : [[indentOf(line), indentOf(found[index] ?? "")] as const],
  );
  const shiftsAt = (tab: number): number[] => [
    ...new Set(pairs.map(([from, to]) => widthOf(to, tab) - widthOf(from, tab))),
  ];
  const fitting = TAB_WIDTHS.filter((width) => shiftsAt(width).length === 1);
  const tab = fitting.find((width) => shiftsAt(width)[0] === 0) ?? fitting[0];
  if (tab === undefined) return undefined;
  const [shift = 0] = shiftsAt(tab);
  const seen = new Map(pairs);
  const tabs = pairs.some(([, to]) => to.includes("\t"));
  if (replacement.some((line) => !isBlank(line) && widthOf(indentOf(line), tab) + shift < 0)) return undefined;
  return replacement.map((line) => {
    if (isBlank(line)) return "";
    const indent = indentOf(line);
    return (seen.get(indent) ?? indentOfWidth(widthOf(indent, tab) + shift, tab, tabs)) + line.slice(indent.length);
  });
}
