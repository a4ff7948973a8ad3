/** A number, or the text of a boolean, string or name. */
export type Value = number | string;

/** The values a knob may take, laid out on [0, 1] so that equal distances are equally big changes. */
export interface Domain {
  /** False for choices that are only alike or unlike. */
  ordered: boolean;
  /** How far to move before anything is known. */
  firstStep: number;
  /** Every value, where there are few enough to list. */
  values: readonly Value[] | undefined;
  /** Lies outside [0, 1] for a value that is out of range. */
  position(value: Value): number;
  valueAt(position: number): Value;
}

export interface Range {
  low: number;
  high: number;
  integer: boolean;
  /** `log` needs bounds of one sign, `odds` bounds between 0 and 1. */
  scale: "linear" | "log" | "odds";
}

const MAX_LISTED = 4096;
const SIGNIFICANT_DIGITS = 4;

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function rangeDomain({ low, high, integer, scale }: Range, firstStep = 0.2): Domain {
  const sign = low < 0 ? -1 : 1;
  const warp = (value: number): number => {
    if (scale === "linear") return value;
    return scale === "log" ? sign * Math.log(sign * value) : Math.log(value / (1 - value));
  };
  const unwarp = (warped: number): number => {
    if (scale === "linear") return warped;
    return scale === "log" ? sign * Math.exp(sign * warped) : 1 / (1 + Math.exp(-warped));
  };
  const start = warp(low);
  const span = warp(high) - start;
  // Short literals are easier to review, and digits beyond these are below what a benchmark can tell apart.
  const round = (value: number): number => {
    if (integer) return Math.round(value);
    const size = { linear: high - low, log: Math.abs(value), odds: Math.min(value, 1 - value) }[scale];
    const decimals = SIGNIFICANT_DIGITS - 1 - Math.floor(Math.log10(size));
    return Number(`${Math.round(value * 10 ** decimals)}e${-decimals}`);
  };
  return {
    ordered: true,
    firstStep,
    values: integer && high - low < MAX_LISTED ? Array.from({ length: high - low + 1 }, (_, i) => low + i) : undefined,
    position: (value) => {
      const position = (warp(Number(value)) - start) / span;
      return Number.isFinite(position) ? clamp(position, -1, 2) : Number(Number(value) > high);
    },
    valueAt: (position) => {
      if (position <= 0) return low;
      if (position >= 1) return high;
      const value = unwarp(start + position * span);
      const rounded = round(value);
      return clamp(Number.isFinite(rounded) ? rounded : value, low, high) + 0;
    },
  };
}

/** Numbers are searched in order of size; other choices have no order. */
export function choiceDomain(choices: readonly Value[]): Domain {
  const ordered = choices.every((choice) => typeof choice === "number");
  const values = ordered ? choices.toSorted((a, b) => a - b) : choices;
  const last = values.length - 1;
  return {
    ordered,
    firstStep: Math.max(1 / last, 0.15),
    values,
    position: (value) => {
      const index = values.indexOf(value);
      return (index >= 0 ? index : values.filter((choice) => choice < value).length - 0.5) / last;
    },
    valueAt: (position) => values[Math.round(clamp(position, 0, 1) * last)] ?? 0,
  };
}

export function powersOfTwo(low: number, high: number): number[] {
  const first = Math.ceil(Math.log2(low));
  return Array.from({ length: Math.floor(Math.log2(high)) - first + 1 }, (_, index) => 2 ** (first + index));
}
