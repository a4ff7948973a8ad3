import { failureFromError } from "./declared-failure.ts";
import type { Findings, Format, Sighting, Stream } from "./format.ts";
import { ambiguous, matchAt, notANumber, type Scanned, scanQuantity, withUnit } from "./quantity.ts";
import { isUnit } from "./units.ts";

const MAX_LABEL_LENGTH = 160;
/** Up to five words and a bracketed note. As a lookbehind it is matched from the right, in one pass. */
const LABEL = /(?<=((?:[\p{L}_][\p{L}\d_./@-]* ){0,4}[\p{L}_][\p{L}\d_./@-]*)(?: ?[([]([^()[\]]{1,24})[)\]])?)/uy;
const FAILED = /(?:failed|fail|error|timeout|timed out|invalid)\b/iy;
const SPACED_THOUSANDS = /(?<=(?<![\d.])\d{1,3}) \d{3}(?![\d/%:])/y;

function scanValue(line: string, start: number): Scanned | undefined {
  const failed = matchAt(FAILED, line, start)?.[0];
  if (failed) return { quantity: notANumber(`"${failed}"`), end: start + failed.length };
  const scanned = scanQuantity(line, start);
  const group = scanned && matchAt(SPACED_THOUSANDS, line, scanned.end)?.[0];
  if (!scanned || !group) return scanned;
  const end = scanned.end + group.length;
  return { quantity: ambiguous(line.slice(start, end), "may be one number or two"), end };
}

function sightingsIn(line: string): Sighting[] {
  const sightings: Sighting[] = [];
  const separator = /[:=][ \t]*/g;
  let consumed = 0;
  for (let match = separator.exec(line); match; match = separator.exec(line)) {
    const start = separator.lastIndex;
    const value = scanValue(line, start);
    if (!value) continue;
    const before = line.slice(Math.max(consumed, match.index - MAX_LABEL_LENGTH), match.index).trimEnd();
    const [, label, note] = matchAt(LABEL, before, before.length) ?? [];
    consumed = value.end;
    separator.lastIndex = value.end;
    if (!label) continue;
    const unit = note && isUnit(note) ? note : undefined;
    sightings.push({
      key: (note && !unit ? `${label} (${note})` : label).toLowerCase(),
      quantity: withUnit(value.quantity, unit),
      quote: `${label}${note ? ` (${note})` : ""}${match[0].startsWith(":") ? ": " : "="}${line.slice(start, value.end)}`,
    });
  }
  return sightings;
}

function readNameValues(text: string): Findings | undefined {
  const lines = text.split("\n");
  const sightings = lines.flatMap(sightingsIn);
  // Only in lower case: "ERROR:" and "Error:" start lines of ordinary logs.
  const error = lines.findLast((line) => /^error ?[:=]/.test(line))?.replace(/^error ?[:=] ?/, "");
  const isMetric = error !== undefined && "value" in (scanQuantity(error.trim(), 0)?.quantity ?? {});
  const failure = error === undefined || isMetric ? undefined : failureFromError(error);
  return sightings.length > 0 || failure ? { sightings, failure } : undefined;
}

/** `name: value` or `name=value`, anywhere in a line. */
export function nameValue(stream: Stream): Format {
  return {
    id: `name-value-${stream}`,
    label: `"name: value" text on ${stream}`,
    kind: "text",
    isLog: stream === "stderr",
    read: (input) => readNameValues(input[stream]),
  };
}
