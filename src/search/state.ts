import type { Costs } from "./objectives.ts";
import type { Operation, StructuralOp } from "./operations.ts";

/** A measured program. Ids grow with time, so the lower id is the older one. */
export interface Member {
  id: number;
  costs: Costs;
}

export interface TargetState {
  id: string;
  status: "active" | "frozen";
  temperature: number;
  /** Generations in a row in which the target was tried and did not improve. */
  stagnation: number;
  /** The part of a batch slot that rounding still owes the target. */
  credit: number;
  population: Member[];
}

/** All that the search remembers. It is plain JSON whose size does not grow with the length of the run. */
export interface SearchState {
  seed: Member;
  front: Member[];
  targets: TargetState[];
}

export interface SearchSettings {
  pop_size: number;
  mutation_rate: number;
  structural_rate: number;
  synergy_interval: number;
  top_k_survive: number;
}

/** One variant to be written. It starts from its first parent. */
export interface Plan {
  operation: Operation;
  /** One target, or several for synergy. */
  targetIds: string[];
  parents: number[];
  structuralOp: StructuralOp | null;
}

/** What became of a plan. `costs` is null when it gave no working program. */
export interface Trial extends Plan {
  id: number;
  costs: Costs | null;
}

export function startSearch(seed: Member): SearchState {
  return { seed, front: [seed], targets: [] };
}

/** Everyone who may still become a parent, oldest first. */
export function livingMembers(state: SearchState): Member[] {
  return distinctMembers([state.seed, ...state.front, ...state.targets.flatMap((target) => target.population)]);
}

export function distinctMembers(members: readonly Member[]): Member[] {
  return [...new Map(members.map((member) => [member.id, member])).values()].sort((a, b) => a.id - b.id);
}
