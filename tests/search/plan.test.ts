import fc from "fast-check";
import { expect, test } from "vitest";
import { STRUCTURAL_OPS } from "../../src/search/operations.ts";
import { planGeneration } from "../../src/search/plan.ts";
import { randomStream } from "../../src/search/random.ts";
import { selectSurvivors } from "../../src/search/select.ts";
import { startSearch } from "../../src/search/state.ts";
import { allocate, newTarget } from "../../src/search/temperature.ts";

const settings = { pop_size: 600, mutation_rate: 0.5, structural_rate: 0.2, synergy_interval: 3, top_k_survive: 5 };

/** One target and a seed of 100, after one generation for each of these results. */
function after(...results) {
  const empty = startSearch({ id: 0, costs: [100] });
  const trial = { operation: "mutate", targetIds: ["a"], parents: [0], structuralOp: null };
  return results.reduce(
    (state, cost, index) =>
      selectSurvivors(state, [{ ...trial, id: index + 1, costs: cost === null ? null : [cost] }], settings),
    { ...empty, targets: [newTarget(empty, "a", [])] },
  );
}

const plansOf = (state, operation) =>
  planGeneration(state, { generation: 1, slots: 600, settings, random: randomStream(1) }).plans.filter(
    (plan) => plan.operation === operation,
  );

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

test("the third stagnant generation raises the structural rate", () => {
  expect(plansOf(after(null, null), "structural").length / 600).toBeCloseTo(0.2, 1);
  const raised = plansOf(after(null, null, null), "structural");
  expect(raised.length / 600).toBeGreaterThan(0.35);
  expect(new Set(raised.map(({ structuralOp }) => structuralOp))).toEqual(new Set(STRUCTURAL_OPS));
});

test("crossover needs two distinct parents", () => {
  expect(plansOf(after(), "crossover")).toEqual([]);
  const crossovers = plansOf(after(90, 80), "crossover");
  expect(new Set(crossovers.map(({ parents }) => new Set(parents).size))).toEqual(new Set([2]));
});

test("allocation sums to the batch, follows temperature and passes over frozen targets", () => {
  const temperatures = fc.array(fc.double({ min: 0.1, max: 3, noNaN: true }), { minLength: 1, maxLength: 30 });
  const property = fc.property(temperatures, fc.nat(64), (heats, slots) => {
    const [base] = after().targets;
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
