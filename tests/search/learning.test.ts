import { expect, test } from "vitest";
import { mergeGroups, missingWins } from "../../src/search/merges.ts";
import { structuralRate } from "../../src/search/rates.ts";
import { withShares } from "../../src/search/temperature.ts";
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

function profiled(shares) {
  const search = simulate({ editable: ["**"] }, Object.keys(shares));
  search.state.targets = withShares(search.state.targets, new Map(Object.entries(shares)));
  return search;
}

test("with a profile, targets start from their shares, and one that keeps missing gives way", () => {
  const search = profiled({ a: 0.05, b: 0.6, c: 0.3 });
  const tried = [];
  while (tried.length < 6) {
    const plans = search.plan();
    expect(plans).toHaveLength(1);
    tried.push(plans[0].targetIds[0]);
    search.select(inTarget(tried.at(-1), 101));
  }
  expect(tried.slice(0, 3)).toEqual(["b", "b", "b"]);
  expect(tried).toContain("c");
  expect(tried).not.toContain("a");
});

test("with a profile, a miss counts for more against a target that has given its wins", () => {
  const search = profiled({ fresh: 0.4, worked: 0.4 });
  for (const cost of [90, 80, 70]) search.select(inTarget("worked", cost));
  search.select(inTarget("fresh", 101), inTarget("worked", 101));
  expect(search.target("worked").temperature).toBeLessThan(search.target("fresh").temperature / 5);
});

test.each([
  ["another target", inTarget("cool", 100.1)],
  ["no target", { ...inTarget("hot", 99), elsewhere: true }],
])("a suggested target gives way when the author keeps editing %s", (_, result) => {
  const search = profiled({ hot: 0.3, warm: 0.2, cool: 0.01 });
  const suggested = [];
  while (suggested.length < 3) {
    suggested.push(search.plan().at(-1).targetIds[0]);
    search.select(result);
    search.state.wins = [];
  }
  expect(suggested[0]).toBe("hot");
  expect(suggested).toContain("warm");
});

test("a small budget gives up sooner on structural edits that never win", () => {
  const [small, large] = [30, 300].map((max_fe) => {
    const search = simulate({ max_fe, without: "learned rates" });
    for (let round = 0; round < 5; round++) search.select({ operation: "structural", costs: [110] });
    return structuralRate(search.target(), search.settings, 0.1);
  });
  expect(small).toBeLessThan(0.1);
  expect(large).toBeGreaterThan(0.5);
});

test("a target that was written off gets turns again once another has been worked for long", () => {
  const search = simulate({}, ["a", "b"]);
  const temperatureAfter = (tries) => {
    for (let round = 0; round < tries; round++) search.select(inTarget("a", round % 3 ? 130 : 99.99));
    return search.target("b").temperature / search.target("a").temperature;
  };
  for (let round = 0; round < 3; round++) search.select(inTarget("b", 100.01));
  expect(temperatureAfter(40)).toBeLessThan(0.05);
  expect(temperatureAfter(160)).toBeGreaterThan(0.1);
});

test("siblings spare the last evaluation, unless the run has room for only two", () => {
  expect([8, 3, 2, 1].map((slots) => simulate().plan(slots).length)).toEqual([7, 2, 2, 1]);
});

test("a win is missing until the best program holds it, and the parts of a failed merge get a turn each", () => {
  const search = simulate();
  const groups = () =>
    mergeGroups(missingWins(search.state), 1, search.settings).map((wins) => wins.map(({ id }) => id));
  search.select({ costs: [70] }, { costs: [90] }, { costs: [80] }, { costs: [110] });
  expect(groups()).toEqual([[3, 2]]);
  search.select({ operation: "synergy", parents: [1, 3, 2], costs: null });
  expect(groups()).toEqual([[3], [2]]);
  search.select({ operation: "synergy", parents: [1, 3], costs: [60] });
  expect(groups()).toEqual([[2]]);
  search.select({ operation: "synergy", parents: [6, 2], costs: [65] });
  expect(groups()).toEqual([]);
});

test("unclear edits are kept, and tried as a stack once", () => {
  const search = simulate({ synergy_interval: 1 });
  const groups = () =>
    mergeGroups(missingWins(search.state), 1, search.settings).map((wins) => wins.map(({ id }) => id));
  search.select({ costs: [100], unclear: "hopeful" }, { costs: [101], unclear: "doubtful" });
  expect(groups()).toEqual([]);
  search.select({ costs: [100], unclear: "hopeful" });
  expect(groups()).toEqual([[1, 3]]);
  search.select({ operation: "synergy", parents: [0, 1, 3], costs: [100], unclear: "hopeful" });
  expect(missingWins(search.state).wins).toEqual([]);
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
