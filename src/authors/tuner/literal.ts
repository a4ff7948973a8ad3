/** A number as it is written in source code. */
export interface NumberLiteral {
  value: number;
  integer: boolean;
  /** What the suffix's type can hold. */
  limits: readonly [number, number];
  hexadecimal: boolean;
  /** Another value in the same style. An integer without a suffix may be asked to hold a fraction. */
  format(value: number, asFloat: boolean): string;
  canHoldFractions: boolean;
}

const MAX_LENGTH = 64;
const INTEGER_SUFFIX = "_?[iu](?:8|16|32|64|128|size)|u?l{0,2}|l{1,2}u|n";
const RADIX = new RegExp(`^(-?)(0[xob])([\\da-f](?:[_']?[\\da-f])*)(${INTEGER_SUFFIX})$`, "i");
const DECIMAL = new RegExp(
  `^(-?)(\\d(?:[_']?\\d)*)?(\\.(?:\\d(?:[_']?\\d)*)?)?(e[+-]?\\d+)?(_?f(?:16|32|64)|[fd]|${INTEGER_SUFFIX})$`,
  "i",
);

/** Gives nothing for what cannot be rewritten faithfully: `0755`, `2j`, `1.2.3`, or more than 53 bits. */
export function parseNumber(text: string): NumberLiteral | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const literal = parseRadix(text) ?? parseDecimal(text);
  if (!literal) return undefined;
  return (literal.integer ? Number.isSafeInteger : Number.isFinite)(literal.value) ? literal : undefined;
}

function parseRadix(text: string): NumberLiteral | undefined {
  const [, minus, prefix, digits, suffix = ""] = RADIX.exec(text) ?? [];
  if (!prefix || !digits) return undefined;
  const plain = digits.replace(/[_']/g, "");
  const radix = /x/i.test(prefix) ? 16 : /o/i.test(prefix) ? 8 : 2;
  return {
    value: Number(prefix + plain) * (minus ? -1 : 1),
    integer: true,
    limits: limitsOf(suffix),
    hexadecimal: radix === 16,
    canHoldFractions: false,
    format: (value) => {
      const written = Math.abs(value)
        .toString(radix)
        .padStart(plain.startsWith("0") ? plain.length : 0, "0");
      const cased = /[a-f]/.test(digits) ? written : written.toUpperCase();
      return (value < 0 ? "-" : "") + prefix + groupLike(digits, cased) + suffix;
    },
  };
}

function parseDecimal(text: string): NumberLiteral | undefined {
  const [matched, minus = "", whole = "", fraction = "", exponent = "", suffix = ""] = DECIMAL.exec(text) ?? [];
  if (!matched || !/\d/.test(whole + fraction)) return undefined;
  const integer = !fraction && !exponent && !/[fd]/i.test(suffix);
  if (integer ? /^0./.test(whole) : /[iun]/i.test(suffix)) return undefined;
  return {
    value: Number((minus + whole + fraction + exponent).replace(/[_']/g, "")) + 0,
    integer,
    limits: integer ? limitsOf(suffix) : [-Number.MAX_VALUE, Number.MAX_VALUE],
    hexadecimal: false,
    canHoldFractions: !integer || !suffix,
    format: (value, asFloat) => {
      const size = Math.abs(value);
      const digits = asFloat ? formatFloat(size, whole, fraction, exponent) : groupLike(whole, String(size));
      return (value < 0 ? "-" : "") + digits + suffix;
    },
  };
}

function formatFloat(size: number, whole: string, fraction: string, exponent: string): string {
  if (exponent || String(size).includes("e")) {
    const [mantissa = "", power = ""] = size.toExponential().split("e");
    // YAML 1.1 reads an exponent as a number only with a point and a sign, so neither is ever dropped.
    const pointed = mantissa.includes(".") || (exponent && !fraction) ? mantissa : `${mantissa}.0`;
    return pointed + (exponent[0] ?? "e") + (/^e\d/i.test(exponent) ? power.replace("+", "") : power);
  }
  const [units = "", decimals = "0"] = String(size).split(".");
  return `${whole === "" && units === "0" ? "" : groupLike(whole, units)}.${decimals}`;
}

function groupLike(model: string, digits: string): string {
  const separator = /[_']/.exec(model)?.[0];
  if (!separator) return digits;
  const width = model.length - model.lastIndexOf(separator) - 1;
  return digits.replace(new RegExp(`\\B(?=(?:.{${width}})+$)`, "g"), separator);
}

function limitsOf(suffix: string): [number, number] {
  const unsigned = /u/i.test(suffix);
  const bits = Number(/\d+/.exec(suffix)?.[0] ?? 64) - (unsigned ? 0 : 1);
  const high = Math.min(2 ** bits - 1, Number.MAX_SAFE_INTEGER);
  return [unsigned ? 0 : -high, high];
}
