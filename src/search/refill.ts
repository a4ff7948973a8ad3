import { planGeneration } from "./plan.ts";
import type { Plan, PlanRequest, SearchState } from "./state.ts";

/** Plans `room` items to go beside those that are still under way. */
export function planRefill(
  before: SearchState,
  request: PlanRequest,
  room: number,
): { plans: Plan[]; state: SearchState } {
  const settings = { ...request.settings, pop_size: room, min_batch: room };
  const { plans, state } = planGeneration(before, { ...request, settings });
  // Siblings arrive one at a time, so a win must stay fresh for the later one that it can be merged with.
  const merging = plans.some(({ operation }) => operation === "synergy");
  return { plans, state: merging ? state : { ...state, wins: before.wins } };
}
