import { randomStream } from "../../src/base/random.ts";
import { withDefaults } from "../../src/config/settings.ts";
import { bestMember } from "../../src/search/front.ts";
import { type Fit, mergeGroups, missingWins, planMerge, withFits } from "../../src/search/merges.ts";
import { planGeneration, planRefill } from "../../src/search/plan.ts";
import { selectSurvivors } from "../../src/search/select.ts";
import type { SearchState } from "../../src/search/state.ts";
import { type Plan, type SearchSettings, startSearch, type Trial } from "../../src/search/state.ts";
import { newTarget, withShares } from "../../src/search/temperature.ts";
import { allowanceFor } from "../../src/stats/allowance.ts";
import {
  doubtAbout,
  estimateGains,
  noiseOfRepeats,
  type Pair,
  raceGoesOn,
  standingAfter,
} from "../../src/stats/paired.ts";
import { beforeGoesFirst } from "../../src/stats/sequential.ts";
import { type Program, sum } from "./problem.ts";
import type { Measured, Method, World } from "./world.ts";

const DEFAULTS = withDefaults({ benchmark_cmd: "", seed: 0 });
/** What the simulated benchmark and author are taken to need, in seconds. */
const [SAMPLE_SECONDS, WRITING_SECONDS] = [1, 120];

interface Written extends Measured {
  ancestors: Set<number>;
}

type Programs = Map<number, Written>;

/** What git makes of two programs. Each gene is one function, so two different edits of it conflict. */
function merge(programs: Programs, ours: Pick<Written, "program" | "ancestors">, other: Written) {
  const base = programs.get(Math.max(...[...other.ancestors].filter((id) => ours.ancestors.has(id)))).program;
  const differs = (a: Program, b: Program, target: number): boolean => a[target].join() !== b[target].join();
  const brought = [...base.keys()].filter(
    (at) => differs(other.program, base, at) && differs(other.program, ours.program, at),
  );
  const conflicts = brought.filter((at) => differs(ours.program, base, at));
  const program = ours.program.map((gene, at) =>
    brought.includes(at) && !conflicts.includes(at) ? other.program[at] : gene,
  );
  const fit: Fit = conflicts.length > 0 ? "conflict" : brought.length > 0 ? "clean" : "nothing new";
  return { program, ancestors: new Set([...ours.ancestors, ...other.ancestors]), conflicts, fit };
}

/** As the engine's `nextMerge`, without git. */
function nextMerge(before: SearchState, programs: Programs, generation: number, settings: SearchSettings) {
  const missing = missingWins(before);
  const fits = new Map<number, Fit>();
  for (const group of mergeGroups(missing, generation, settings)) {
    let merged: Pick<Written, "program" | "ancestors"> = programs.get(missing.best);
    const clean = group.filter(({ id }) => {
      const next = merge(programs, merged, programs.get(id));
      fits.set(id, next.fit);
      if (next.fit === "clean") merged = next;
      return next.fit === "clean";
    });
    if (clean.length > 0) return { state: withFits(before, fits), plan: planMerge(before, clean, settings) };
  }
  const state = withFits(before, fits);
  return { state, plan: planMerge(state, [], settings) };
}

function write(world: World, { operation, targetIds, parents }: Plan, programs: Programs): Program | null {
  const [first, ...others] = parents.map((id) => programs.get(id));
  const [own, rest] = [first.program, others.map(({ program }) => program)];
  if (operation !== "synergy") return world.write(operation, targetIds.map(Number), [own, ...rest]);
  const merged = others.reduce((ours, other) => merge(programs, ours, other), { ...first, conflicts: [] as number[] });
  return merged.conflicts.length > 0
    ? world.write(operation, merged.conflicts, [merged.program, ...rest])
    : merged.program;
}

/** Measures as the engine does: once if there is no noise or a host reports, and else in a race with the parent. */
function measurer(world: World, seed: number, reported: boolean) {
  const repeats = Array.from(
    { length: world.isNoisy && !reported ? DEFAULTS.baseline_repeats : 1 },
    () => world.measure(world.instance.seed).costs,
  );
  const objectives = repeats[0].map(() => ({ name: "cost", direction: "min" as const }));
  let noise = noiseOfRepeats(repeats);
  const measure = (program: Program, parent: Measured): Pick<Trial, "costs" | "unclear"> => {
    if (repeats.length === 1) return { costs: world.measure(program).costs };
    const pairs: Pair[] = [];
    const race = { ...allowanceFor(SAMPLE_SECONDS, WRITING_SECONDS), noise };
    while (raceGoesOn(race, pairs, objectives)) {
      const parentFirst = beforeGoesFirst(seed, pairs.length);
      const [a, b] = (parentFirst ? [parent.program, program] : [program, parent.program]).map(
        (one) => world.measure(one).costs,
      );
      pairs.push(parentFirst ? { before: a, after: b } : { before: b, after: a });
    }
    const estimates = estimateGains(pairs, objectives, noise);
    noise = estimates.map((estimate) => estimate.noise);
    return { costs: standingAfter(parent.costs, estimates), unclear: doubtAbout(estimates) };
  };
  return { costs: repeats[0], measure };
}

/**
 * The engine's own search code, with its default settings, without git or a database around it. With `writers` it
 * mirrors `refill`: that many items are open, and as the oldest is measured and selected, a new one is planned.
 */
export function evo(changes: Partial<SearchSettings> & { reported?: boolean; writers?: number } = {}): Method {
  return (world, budget, seed) => {
    const { profile } = world.instance;
    // A problem with a profile stands for a run with `editable`.
    const settings = { ...DEFAULTS, max_fe: budget, ...(profile && { pop_size: 1 }), ...changes };
    const { costs, measure } = measurer(world, seed, changes.reported ?? false);
    const programs: Programs = new Map([[0, { program: world.instance.seed, costs, ancestors: new Set([0]) }]]);
    let state = startSearch({ id: 0, costs });
    state.targets = world.instance.seed.map((_, target) => newTarget(state, String(target), []));
    const { writers } = changes;
    const open: (Plan & { id: number; generation: number })[] = [];
    let profiled: number | undefined;
    for (
      let generation = 0, issued = 1, spent = 1;
      spent < budget && state.sinceGain < settings.patience;
      generation++
    ) {
      const best = bestMember(state.seed, state.front).id;
      if (profile && best !== profiled) {
        const shares = world
          .profile(programs.get(best).program)
          .map((share, target) => [String(target), share] as const);
        state = { ...state, targets: withShares(state.targets, new Map(shares)) };
        profiled = best;
      }
      const room = writers && writers - open.length;
      const merging = open.some(({ parents }) => parents.length > 1)
        ? { state, plan: undefined }
        : nextMerge(state, programs, generation, settings);
      // The engine's own stream, so that a run through the MCP tools makes the very same choices.
      const random = randomStream(seed, "plan", generation, ...(room ? [issued - 1] : []));
      const slots = budget - issued === 1 && open.length > 0 ? 0 : budget - issued;
      const request = { generation, slots, progress: spent / budget, settings, random, merge: merging.plan };
      const planned = room ? planRefill(merging.state, request, room) : planGeneration(merging.state, request);
      open.push(...planned.plans.map((plan) => ({ ...plan, id: issued++, generation })));
      const due = open.splice(0, writers ? 1 : open.length);
      spent += due.length;
      const trials = due.map((plan): Trial => {
        const parents = plan.parents.map((id) => programs.get(id));
        const program = write(world, plan, programs);
        const trial = { ...plan, parentCosts: parents[0].costs };
        if (!program) return { ...trial, costs: null };
        const result = measure(program, parents[0]);
        const merged = plan.operation === "synergy" ? parents : parents.slice(0, 1);
        const ancestors = new Set([plan.id, ...merged.flatMap((parent) => [...parent.ancestors])]);
        programs.set(plan.id, { program, costs: [...result.costs], ancestors });
        // The sum of a program's numbers stands in for its code size.
        return { ...trial, ...result, features: [sum(program.flat())] };
      });
      state = selectSurvivors(
        planned.state,
        trials,
        settings,
        open.flatMap(({ parents }) => parents),
      );
    }
    return state.front.map(({ id }) => programs.get(id).program);
  };
}
