import type { Costs } from "../base/objectives.ts";
import type { Random } from "../base/random.ts";
import type { Operation, StructuralOp } from "./operations.ts";

/** A measured program. Ids grow with time, so the lower id is the older one. */
export interface Member {
  id: number;
  costs: Costs;
}

/** What the search knows of a living member besides its costs. */
export interface Traits {
  /** The wins on the search's list whose edits this program has, its own included. */
  holds: number[];
  /** In runs from before `holds`: by target, the member whose edit of it this program has. */
  edits?: Record<string, number>;
  children: number;
  features: number[] | null;
}

/** A member in a strategy's care, and where it lives there. */
export interface Resident extends Member {
  niche: string;
}

/** A variant that beat its parent or may have, and whose edit the best program may still lack. */
export interface Win {
  id: number;
  targetId: string;
  unclear?: boolean;
  /** Git cannot merge it into the best program. */
  conflicts?: boolean;
  /** It was part of a merge that gained nothing, so it is next tried by itself. */
  alone?: boolean;
  /** How many items it has been offered in. */
  offers?: number;
}

/** What edits have done lately. In the sums, older results count for less. */
export interface Track {
  tries: number;
  wins: number;
  /** How many variants ran, and the sum of how far each moved the objectives, for better or worse. */
  moves: number;
  movement: number;
  /** Tries since the last win. */
  misses: number;
}

export type Variation = Exclude<Operation, "synergy">;

export interface TargetState {
  id: string;
  status: "active" | "frozen";
  temperature: number;
  /** Generations in a row in which the target was tried and did not improve. */
  stagnation: number;
  /** The part of a batch slot that rounding still owes the target. */
  credit: number;
  /** The temperature that the user's boost still guarantees. It fades with each try. */
  favour: number;
  /** The sum of its relative gains so far. */
  gained: number;
  /** With `editable`: its share of the best program's profile. */
  share?: number;
  /** How often it has been suggested since an edit last touched it. */
  passedOver?: number;
  tracks: Record<Variation | "all", Track>;
  population: Member[];
}

/** All that the search remembers. It is plain JSON whose size does not grow with the length of the run. */
export interface SearchState {
  seed: Member;
  front: Member[];
  targets: TargetState[];
  /** Members that the strategy keeps besides the front and the targets' populations. */
  archive: Resident[];
  traits: Record<number, Traits>;
  wins: Win[];
  /** Evaluations since the front last advanced. */
  sinceGain: number;
}

export const STRATEGIES = ["nsga2", "islands", "map_elites"] as const;
export const PARENT_RULES = ["tournament", "power_law", "weighted", "beam"] as const;

/** The parts of the default search that the benchmark turns off one at a time, to see that each pays. */
export type Mechanism =
  | "build on the best"
  | "merge at once"
  | "temperature"
  | "leverage"
  | "learned rates"
  | "small batches"
  | "explore early"
  | "diminishing returns"
  | "giving up";

export interface SearchSettings {
  max_fe: number;
  pop_size: number;
  min_batch: number;
  mutation_rate: number;
  structural_rate: number;
  synergy_interval: number;
  top_k_survive: number;
  strategy: (typeof STRATEGIES)[number];
  parent_selection: (typeof PARENT_RULES)[number];
  islands: number;
  migration_interval: number;
  feature_bins: number;
  /** For ablations only: no setting leads here. */
  without?: Mechanism;
}

export interface PlanRequest {
  generation: number;
  /** The most variants that the budget allows. */
  slots: number;
  /** The share of the budget that is spent. */
  progress: number;
  settings: SearchSettings;
  random: Random;
  /** The item that brings missing wins into the best program, if there is one. */
  merge?: Plan | undefined;
  /** What the author asked for, in place of the search's own choice. */
  choice?: Choice | undefined;
}

export interface Choice {
  targetId?: string | undefined;
  parent?: number | undefined;
  count?: number | undefined;
}

/** One variant to be written. It starts from its first parent. */
export interface Plan {
  operation: Operation;
  /** One target, or for synergy those of its parents. */
  targetIds: string[];
  parents: number[];
  structuralOp: StructuralOp | null;
}

/** What became of a plan. `costs` is null when it gave no working program. */
export interface Trial extends Plan {
  id: number;
  generation: number;
  costs: Costs | null;
  /** The first parent's, which may have been eliminated while this one was being written. */
  parentCosts: Costs;
  /** Noise hid its effect. `hopeful` if it is more likely to help than to harm. */
  unclear?: "hopeful" | "doubtful" | undefined;
  /** The edit touched no target, so `targetIds` is only what was suggested. */
  elsewhere?: boolean;
  /** Its place in a MAP-Elites grid. */
  features?: number[];
}

export function startSearch(seed: Member): SearchState {
  return { seed, front: [seed], targets: [], archive: [], traits: {}, wins: [], sinceGain: 0 };
}

export function traitsOf(state: SearchState, id: number): Traits {
  const { edits = {}, holds, children, features } = state.traits[id] ?? { holds: [], children: 0, features: null };
  return { holds: holds ?? Object.values(edits), children, features };
}

/** Everyone who may still become a parent, oldest first. */
export function livingMembers(state: SearchState): Member[] {
  const populations = state.targets.flatMap((target) => target.population);
  return distinctMembers([state.seed, ...state.front, ...state.archive, ...populations]);
}

export function distinctMembers(members: readonly Member[]): Member[] {
  return [...new Map(members.map(({ id, costs }) => [id, { id, costs }])).values()].sort((a, b) => a.id - b.id);
}
