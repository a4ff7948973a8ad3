import { mean } from "../stats/summary.ts";
import { relativeChanges, tracked } from "./evidence.ts";
import { frontWith, membersOf } from "./front.ts";
import { openWins, winsAfter } from "./merges.ts";
import { bestPoints, covers, dominates, paretoFront } from "./pareto.ts";
import {
  distinctMembers,
  livingMembers,
  type SearchSettings,
  type SearchState,
  type Trial,
  traitsOf,
} from "./state.ts";
import { strategyOf } from "./strategies/registry.ts";
import { reheated } from "./temperature.ts";

/** Learns from one variant, changing `state`, and says whether it was an improvement. */
function learn(state: SearchState, trial: Trial): boolean {
  const { id, operation, parents, costs, parentCosts, features = null } = trial;
  const beatParent = costs !== null && dominates(costs, parentCosts);
  const inherited = parents.flatMap((parent) => [parent, ...traitsOf(state, parent).holds]);
  if (costs) state.traits[id] = { holds: [...new Set([id, ...inherited])], children: 0, features };
  state.wins = winsAfter(state.wins, trial, beatParent);
  if (operation === "synergy") return false;

  const widensFront = costs !== null && costs.length > 1 && !state.front.some((member) => covers(member.costs, costs));
  const won = beatParent || widensFront;
  const changes = costs && relativeChanges(parentCosts, costs);
  const targets = state.targets.filter(
    ({ id, share }) => trial.targetIds.includes(id) && !(trial.elsewhere && share !== undefined),
  );
  for (const target of targets) {
    if (target.passedOver) target.passedOver = 0;
    const movement = changes && mean(changes.map(Math.abs)) / targets.length;
    const { all, [operation]: own } = target.tracks;
    target.tracks = { ...target.tracks, all: tracked(all, won, movement), [operation]: tracked(own, won, movement) };
    if (changes && beatParent) target.gained += mean(changes) / targets.length;
  }
  return won;
}

/**
 * Takes in one generation's results: NSGA-II survival for each target and for the front, and all that is learned.
 * `awaited` are the parents of variants still being written, whose traits are needed even if they do not survive.
 */
export function selectSurvivors(
  before: SearchState,
  trials: readonly Trial[],
  settings: SearchSettings,
  awaited: readonly number[] = [],
): SearchState {
  if (trials.length === 0) return before;
  const state = {
    ...before,
    targets: before.targets.map((target) => ({ ...target })),
    traits: { ...before.traits },
  };
  const improved = new Map<string, boolean>();
  for (const trial of trials) {
    const won = learn(state, trial);
    if (trial.operation !== "synergy")
      for (const id of trial.targetIds) improved.set(id, won || (improved.get(id) ?? false));
  }
  const archive = strategyOf(settings).keep(state, trials, settings);
  const front = frontWith(state, trials);
  const targets = state.targets.map((target) => {
    const children = membersOf(trials.filter(({ targetIds }) => targetIds.includes(target.id)));
    if (children.length === 0) return target;
    return {
      ...target,
      population: bestPoints(distinctMembers([...target.population, ...children]), settings.top_k_survive),
    };
  });
  const advanced = front.some(({ id }) => trials.some((trial) => trial.id === id));
  const sinceGain = advanced ? 0 : state.sinceGain + trials.length;
  const next = { ...state, archive, front, sinceGain, targets: reheated(targets, improved, settings.without) };
  const wins = openWins(next);
  const listed = new Set(wins.map(({ id }) => id));
  const needed = new Set([...livingMembers(next).map(({ id }) => id), ...listed, ...awaited]);
  const traits = [...needed].flatMap((id) => {
    const known = traitsOf(next, id);
    return id in next.traits ? [[id, { ...known, holds: known.holds.filter((held) => listed.has(held)) }]] : [];
  });
  return { ...next, traits: Object.fromEntries(traits), wins };
}

/** Forgets a member whose result was taken back. */
export function withoutMember(state: SearchState, id: number): SearchState {
  const others = <T extends { id: number }>(list: readonly T[]): T[] => list.filter((entry) => entry.id !== id);
  return {
    ...state,
    front: paretoFront(others(livingMembers(state))),
    archive: others(state.archive),
    wins: others(state.wins),
    targets: state.targets.map((target) => ({ ...target, population: others(target.population) })),
  };
}
