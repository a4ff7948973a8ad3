import fc from "fast-check";
import { expect, test } from "vitest";
import { rangeDomain } from "../../../src/authors/tuner/domain.ts";
import { parseNumber } from "../../../src/authors/tuner/literal.ts";

const STYLES = [
  ["64", 128, "128"],
  ["-3", 4, "4"],
  ["10u", 12, "12u"],
  ["10ULL", 12, "12ULL"],
  ["4usize", 8, "8usize"],
  ["4_u32", 8, "8_u32"],
  ["10n", 7, "7n"],
  ["1_000", 1234567, "1_234_567"],
  ["1'000", 25000, "25'000"],
  ["0x0400", 2748, "0x0ABC"],
  ["0xff_ff", 0x1abcd, "0x1_ab_cd"],
  ["0b101", 6, "0b110"],
  ["1.0f", 2, "2.0f"],
  ["2f32", 0.5, "0.5f32"],
  ["1.", 3, "3.0"],
  [".5", 0.25, ".25"],
  ["1e-3", 0.00025, "2.5e-4"],
  ["1.0e-3", 0.01, "1.0e-2"],
  ["1E6", 2e7, "2E7"],
  ["1.0e+6", 2e7, "2.0e+7"],
  ["0.001", 1e-7, "1.0e-7"],
] as const;

test.each(STYLES)("%s holding %d is %s", (text, value, expected) => {
  const literal = parseNumber(text);
  expect(literal?.format(value, !literal.integer)).toBe(expected);
});

test.each(["0755", "2j", "1.2.3", "9007199254740993", "1e999", "", "-", "e5", "1.5n"])("%s is left alone", (text) => {
  expect(parseNumber(text)).toBeUndefined();
});

test("any value reads back as itself, with its type", () => {
  const property = fc.property(
    fc.constantFrom(...STYLES),
    fc.double({ min: 0, max: 1e9, noNaN: true }),
    ([text], size) => {
      const literal = parseNumber(text);
      const value = literal?.integer ? Math.round(size) : size;
      expect(parseNumber(literal?.format(value, !literal.integer) ?? "")).toMatchObject({
        value,
        integer: literal?.integer,
      });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a range gives only values inside it, and keeps them", () => {
  const ranges = [
    { low: -1, high: 1, integer: false, scale: "linear" },
    { low: 1e-12, high: 1e3, integer: false, scale: "log" },
    { low: -500, high: -2, integer: true, scale: "log" },
    { low: 0.001, high: 0.9999, integer: false, scale: "odds" },
  ] as const;
  const property = fc.property(fc.constantFrom(...ranges), fc.integer({ min: -100, max: 1100 }), (range, mille) => {
    const domain = rangeDomain(range);
    const value = Number(domain.valueAt(mille / 1000));
    expect(value).toBeGreaterThanOrEqual(range.low);
    expect(value).toBeLessThanOrEqual(range.high);
    expect(domain.valueAt(domain.position(value))).toBe(value);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
