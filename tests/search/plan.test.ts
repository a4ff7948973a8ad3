import fc from "fast-check";
import { expect, test } from "vitest";
import { STRUCTURAL_OPS } from "../../src/search/operations.ts";
import { allocate } from "../../src/search/temperature.ts";
import { simulate } from "./simulation.ts";

/** One target and a seed of 100, after one generation for each of these results. */
function searchAfter(results, settings = {}) {
  const search = simulate({ pop_size: 2000, min_batch: 2000, ...settings });
  for (const cost of results)
    search.select({ parents: [search.state.front[0].id], costs: cost === null ? null : [cost] });
  return search;
}

const after = (...results) => searchAfter(results).state;
const plansOf = (search, operation) => search.plan(2000, 0.5).filter((plan) => plan.operation === operation);

test("temperature starts at 1, rises on a gain, and falls on a loss, a tie or a failure", () => {
  expect(after().targets[0].temperature).toBe(1);
  const warm = after(90).targets[0].temperature;
  expect(warm).toBeGreaterThan(1);
  for (const result of [95, 90, null]) {
    expect(after(90, result).targets[0].temperature).toBeLessThan(warm);
    expect(after(90, result).targets[0].stagnation).toBe(1);
  }
  expect(after(100).targets[0].stagnation).toBe(1);
  expect(after(100, 100, 99).targets[0].stagnation).toBe(0);
});

test("in the first batch, a target's further items are mostly rival designs, of every kind", () => {
  const structural = (plans) => plans.filter(({ operation }) => operation === "structural");
  const ids = Array.from({ length: 250 }, (_, index) => `t${index}`);
  expect(structural(simulate({ pop_size: 250 }, ids).plan()).length / 250).toBeCloseTo(0.2, 1);
  const siblings = structural(simulate({ pop_size: 250 }).plan());
  expect(siblings.length / 250).toBeGreaterThan(0.55);
  expect(new Set(siblings.map(({ structuralOp }) => structuralOp))).toEqual(new Set(STRUCTURAL_OPS));
});

test("crossover needs two distinct parents", () => {
  expect(plansOf(searchAfter([]), "crossover")).toEqual([]);
  const search = searchAfter([]);
  search.select({ costs: [90] }, { costs: [80] });
  const crossovers = plansOf(search, "crossover");
  expect(new Set(crossovers.map(({ parents }) => new Set(parents).size))).toEqual(new Set([2]));
});

test("allocation sums to the batch, follows temperature and passes over frozen targets", () => {
  const temperatures = fc.array(fc.double({ min: 0.1, max: 3, noNaN: true }), { minLength: 1, maxLength: 30 });
  const property = fc.property(temperatures, fc.nat(64), (heats, slots) => {
    const [base] = after(90).targets;
    const active = heats.map((temperature, index) => ({ ...base, id: `t${index}`, temperature }));
    const { picks } = allocate([{ ...base, status: "frozen" }, ...active], slots);
    expect(picks).toHaveLength(slots);
    expect(picks).not.toContain(base.id);
    const total = heats.reduce((sum, heat) => sum + heat);
    for (const { id, temperature } of active) {
      expect(Math.abs(picks.filter((pick) => pick === id).length - (slots * temperature) / total)).toBeLessThan(2);
    }
  });
  fc.assert(property, { seed: 1 });
});
