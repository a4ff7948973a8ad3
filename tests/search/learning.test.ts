import { expect, test } from "vitest";
import { believed } from "../../src/search/belief.ts";
import { structuralRate } from "../../src/search/rates.ts";
import { simulate } from "./simulation.ts";

const inTarget = (id, cost) => ({ targetIds: [id], costs: [cost] });

test("each target is probed once, then the one that moves the objective most gets the work", () => {
  const effects = { a: 0.1, b: 0.1, c: 30, d: 0.1, e: 0.1 };
  const search = simulate({ pop_size: 2 }, Object.keys(effects));
  const tried = [];
  while (tried.length < 25) {
    const plans = search.plan();
    tried.push(...plans.map(({ targetIds }) => targetIds[0]));
    search.select(...plans.map(({ targetIds: [id] }) => inTarget(id, 100 + effects[id])));
  }
  expect(tried.slice(0, 5).sort()).toEqual(Object.keys(effects));
  expect(tried.slice(5, 25).filter((id) => id === "c").length).toBeGreaterThanOrEqual(17);
});

test.each([1, -1])("the larger effect makes the warmer target, in direction %i", (sign) => {
  const search = simulate({}, ["a", "b"]);
  search.select(inTarget("a", 100 + sign), inTarget("b", 100 + 20 * sign));
  expect(search.target("b").temperature).toBeGreaterThan(search.target("a").temperature);
});

test("batches are small while wins are common, and min_batch raises them up to pop_size", () => {
  const sizes = [1, 4, 99].map((min_batch) => {
    const search = simulate({ min_batch });
    expect(search.plan()).toHaveLength(8);
    search.select({ costs: [90] });
    return search.plan().length;
  });
  expect(sizes).toEqual([1, 4, 8]);
});

function rateAfter(winner, structural_rate, progress = 0.43) {
  const search = simulate({ structural_rate });
  for (let round = 0; round < 12; round++) {
    const cost = (operation) => (operation === winner ? 90 : 110);
    search.select(...["mutate", "structural"].map((operation) => ({ operation, costs: [cost(operation)] })));
  }
  return structuralRate(search.target(), search.settings, progress);
}

test("the structural rate starts as set and follows which kind of edit wins", () => {
  const fresh = simulate();
  expect(structuralRate(fresh.target(), fresh.settings, 0)).toBe(0.2);
  expect(rateAfter("structural", 0.2)).toBeGreaterThan(0.4);
  expect(rateAfter("mutate", 0.2)).toBeLessThan(0.1);
});

test.each([0, 0.5, 1])("structural rates of 0 and 1 stay as they are at progress %d", (progress) => {
  expect(rateAfter("structural", 0, progress)).toBe(0);
  expect(rateAfter("mutate", 1, progress)).toBe(1);
});

test("a lucky parent is found out by its children, but only where the noise is known", () => {
  const parentAfter = (error) => {
    const search = simulate({ top_k_survive: 20, structural_rate: 0, mutation_rate: 1 });
    search.select({ costs: [88], error }, { costs: [90], error });
    for (let round = 0; round < 4; round++) search.select({ parents: [1], costs: [101], error });
    return { lucky: believed(search.state).find(({ id }) => id === 1).costs[0], next: search.plan()[0].parents[0] };
  };
  expect(parentAfter(0)).toEqual({ lucky: 88, next: 1 });
  const pooled = parentAfter(5);
  expect(pooled.lucky).toBeGreaterThan(92);
  expect(pooled.next).toBe(2);
});

test("an island gets its neighbour's best as a parent only after a migration", () => {
  const search = simulate({ strategy: "islands", islands: 2, migration_interval: 6, mutation_rate: 1 });
  search.select({ costs: [50] }, { costs: [90] });
  const parents = [];
  while (search.generation <= 7) {
    const [plan] = search.plan(1);
    parents.push(plan.parents[0]);
    search.select({ ...plan, costs: [200] });
  }
  expect(parents).toEqual([1, 2, 1, 2, 1, 1, 1]);
});

test("MAP-Elites keeps the best of each cell, however poor", () => {
  const search = simulate({ strategy: "map_elites", feature_bins: 2, top_k_survive: 1 });
  const at = (features, cost) => ({ features, costs: [cost] });
  search.select(at([0, 0], 90), at([1, 1], 80), at([10, 0], 500), at([10, 10], 70));
  search.select(at([9, 9], 60), at([9, 1], 600));
  expect(search.state.archive.map(({ niche, costs }) => `${niche}: ${costs}`).sort()).toEqual([
    "0,0: 80",
    "1,0: 500",
    "1,1: 60",
  ]);
});

test("a beam takes its three best in turn", () => {
  const search = simulate({ parent_selection: "beam", min_batch: 6, mutation_rate: 1 });
  search.select(...[60, 70, 80, 90].map((cost) => ({ costs: [cost] })));
  expect(search.plan().map(({ parents }) => parents[0])).toEqual([1, 2, 3, 1, 2, 3]);
});
