import { STRUCTURAL_OPS } from "./operations.ts";
import { compareRanked, rankPoints } from "./pareto.ts";
import { pick, type Random, shuffled } from "./random.ts";
import { bestMember } from "./select.ts";
import {
  distinctMembers,
  type Member,
  type Plan,
  type SearchSettings,
  type SearchState,
  type TargetState,
} from "./state.ts";
import { allocate } from "./temperature.ts";

const STAGNANT_GENERATIONS = 3;
const STAGNANT_STRUCTURAL_RISE = 0.3;

export interface PlanRequest {
  generation: number;
  /** The most variants that the budget allows. */
  slots: number;
  settings: SearchSettings;
  random: Random;
}

function tournament(random: Random, members: readonly Member[]): Member {
  const ranked = rankPoints(members);
  const [a, b] = [pick(random, ranked), pick(random, ranked)];
  return (compareRanked(a, b) <= 0 ? a : b).point;
}

function planVariant(state: SearchState, target: TargetState, { settings, random }: PlanRequest): Plan {
  const pool = distinctMembers([...state.front, ...target.population]);
  const parent = tournament(random, pool);
  const plan: Plan = { operation: "mutate", targetIds: [target.id], parents: [parent.id], structuralOp: null };
  const rise = target.stagnation >= STAGNANT_GENERATIONS ? STAGNANT_STRUCTURAL_RISE : 0;
  if (random() < settings.structural_rate + rise) {
    return { ...plan, operation: "structural", structuralOp: pick(random, STRUCTURAL_OPS) };
  }
  const mates = pool.filter((member) => member.id !== parent.id);
  if (random() < settings.mutation_rate || mates.length === 0) return plan;
  return { ...plan, operation: "crossover", parents: [parent.id, tournament(random, mates).id] };
}

/** Combines the best variants of two targets that have each beaten the seed. */
function planSynergy(state: SearchState, { generation, settings, random }: PlanRequest): Plan[] {
  if (generation === 0 || settings.synergy_interval === 0 || generation % settings.synergy_interval !== 0) return [];
  const champions = state.targets
    .filter((target) => target.status === "active")
    .map((target) => ({ target, best: bestMember(state.seed, target.population) }))
    .filter(({ best }) => best.id !== state.seed.id);
  const [first, ...others] = shuffled(random, champions);
  const second = others.find(({ best }) => best.id !== first?.best.id);
  if (!first || !second) return [];
  const targetIds = [first.target.id, second.target.id];
  return [{ operation: "synergy", targetIds, parents: [first.best.id, second.best.id], structuralOp: null }];
}

export function planGeneration(state: SearchState, request: PlanRequest): { plans: Plan[]; state: SearchState } {
  const slots = Math.min(request.slots, request.settings.pop_size);
  const synergy = planSynergy(state, request).slice(0, slots);
  const { picks, targets } = allocate(state.targets, slots - synergy.length);
  const variants = targets.flatMap((target) =>
    picks.filter((id) => id === target.id).map(() => planVariant(state, target, request)),
  );
  return { plans: [...variants, ...synergy], state: { ...state, targets } };
}
