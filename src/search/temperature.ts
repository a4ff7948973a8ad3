import { distinctMembers, type SearchState, type TargetState } from "./state.ts";

const START = 1;
const COLDEST = 0.1;
const HOTTEST = 3;
const WARMING = 0.5;
const COOLING = 0.7;
const BOOST = 1;

/** A new target. One that derives from others starts with their populations. */
export function newTarget(state: SearchState, id: string, derivedFrom: readonly string[]): TargetState {
  const inherited = state.targets.filter((target) => derivedFrom.includes(target.id));
  const population = distinctMembers(inherited.flatMap((target) => target.population));
  return { id, status: "active", temperature: START, stagnation: 0, credit: 0, population };
}

export function afterGeneration(target: TargetState, improved: boolean): TargetState {
  return improved
    ? { ...target, temperature: Math.min(HOTTEST, target.temperature + WARMING), stagnation: 0 }
    : { ...target, temperature: Math.max(COLDEST, target.temperature * COOLING), stagnation: target.stagnation + 1 };
}

export function frozen(target: TargetState): TargetState {
  return { ...target, status: "frozen", credit: 0 };
}

/** Boosting also thaws, and always leaves the target warmer than a new one. */
export function boosted(target: TargetState): TargetState {
  const temperature = Math.min(HOTTEST, Math.max(START, target.temperature) + BOOST);
  return { ...target, status: "active", temperature, stagnation: 0 };
}

/**
 * Shares out exactly `slots` among the active targets in proportion to temperature. What rounding takes from a
 * target is carried over as credit, so none starves when there are more targets than slots.
 */
export function allocate(targets: readonly TargetState[], slots: number): { picks: string[]; targets: TargetState[] } {
  const updated = targets.map((target) => ({ ...target }));
  const active = updated.filter((target) => target.status === "active");
  const heat = active.reduce((sum, target) => sum + target.temperature, 0);
  const picks: string[] = [];
  while (active.length > 0 && picks.length < slots) {
    for (const target of active) target.credit += target.temperature / heat;
    const owedMost = active.reduce((most, target) => (target.credit > most.credit ? target : most));
    owedMost.credit -= 1;
    picks.push(owedMost.id);
  }
  return { picks, targets: updated };
}
