import fc from "fast-check";
import { expect, test } from "vitest";
import { checkClaim, crossingsOf } from "../../../src/research/figures/analysis.ts";

const curve = (series, ys, xs = [...ys.keys()]) => ys.map((y, index) => ({ series, x: xs[index], y }));
const lines = (...curves) => ({ spec: { type: "line" as const, x_label: "", y_label: "" }, points: curves.flat() });

test("lines cross between points and at points, but not where they touch", () => {
  const at = (ys) => crossingsOf(lines(curve("a", ys), curve("b", [1, 1], [0, 2]))).map(({ x }) => x);
  expect(at([0, 4, 4])).toEqual([0.25]);
  expect(at([0, 1, 2])).toEqual([1]);
  expect(at([0, 1, 0])).toEqual([]);
});

test("a claim is checked on the lines as drawn, with counter-examples", () => {
  const chart = lines(curve("a", [4, 2, 2, 1]), curve("b", [3, 3], [0, 3]));
  expect(checkClaim(chart, { series: "a", relation: "below", other: "b" })).toMatchObject({
    holds: false,
    compared: 4,
    counter_examples: [{ x: 0, y: 4, compared_with: 3 }],
  });
  expect(checkClaim(chart, { series: "a", relation: "below", other: "b", from: 1 }).holds).toBe(true);
  expect(checkClaim(chart, { series: "a", relation: "falls" }).violations).toBe(1);
  expect(checkClaim(chart, { series: "a", relation: "never_rises" }).holds).toBe(true);
  expect(() => checkClaim(chart, { series: "a", relation: "above", value: 0, from: 9 })).toThrow("no points");
  expect(() => checkClaim(chart, { series: "a", relation: "above" })).toThrow("other or value");
  expect(() => checkClaim(chart, { series: "c", relation: "rises" })).toThrow("'a', 'b'");
});

test("a comparison within the error bars is counted", () => {
  const chart = lines([{ series: "a", x: 0, y: 1, low: 0, high: 3 }], curve("b", [2]));
  expect(checkClaim(chart, { series: "a", relation: "below", other: "b" })).toMatchObject({
    holds: true,
    within_error: 1,
  });
});

test("lines that never meet at a point cross exactly when neither stays below", () => {
  const values = fc.array(fc.nat(9), { minLength: 3, maxLength: 3 });
  const property = fc.property(values, values, (a, b) => {
    const chart = lines(
      curve("a", a),
      curve(
        "b",
        b.map((y) => y + 0.5),
      ),
    );
    const ordered = (["below", "above"] as const).some(
      (relation) => checkClaim(chart, { series: "a", relation, other: "b" }).holds,
    );
    return ordered === (crossingsOf(chart).length === 0);
  });
  fc.assert(property, { seed: 1 });
});
