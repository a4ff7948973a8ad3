import { pick } from "../base/random.ts";
import { winRate } from "./evidence.ts";
import { offered } from "./merges.ts";
import { STRUCTURAL_OPS } from "./operations.ts";
import { chooseParent, tournament } from "./parents.ts";
import { crossoverRate, structuralRate } from "./rates.ts";
import { type Plan, type PlanRequest, type SearchState, type TargetState, traitsOf } from "./state.ts";
import { allocate } from "./temperature.ts";

/** A batch is as large as it can be while at least this share of its wins are the only one in it. */
const EFFICIENCY = 0.95;
/** In generations. A larger budget does not put off the turn from new designs to refinement any further. */
const LONG_RUN = 100;

/**
 * Siblings cannot build on each other: of two wins, one is lost or costs a merge. So batches are small while wins are
 * common, and grow as they become rare, when working in parallel costs nothing.
 */
function batchSize({ targets }: SearchState, { generation, settings }: PlanRequest): number {
  if (generation === 0 || settings.without === "small batches") return settings.pop_size;
  const chance = winRate(targets.map(({ tracks }) => tracks.all));
  const untried = targets.filter(({ status, tracks }) => status === "active" && tracks.all.tries === 0).length;
  let size = 1;
  while (size < settings.pop_size && (1 - (1 - chance) ** (size + 1)) / ((size + 1) * chance) >= EFFICIENCY) size++;
  return Math.min(settings.pop_size, Math.max(size, untried, settings.min_batch));
}

function planVariant(state: SearchState, target: TargetState, request: PlanRequest, isSibling: boolean): Plan {
  const { generation, progress, settings, random, choice } = request;
  const parent = choice?.parent ?? chooseParent(state, target, request).id;
  const plan: Plan = { operation: "mutate", targetIds: [target.id], parents: [parent], structuralOp: null };
  if (random() < structuralRate(target, settings, Math.max(progress, generation / LONG_RUN), isSibling)) {
    return { ...plan, operation: "structural", structuralOp: pick(random, STRUCTURAL_OPS) };
  }
  const mates = target.population.filter(({ id }) => id !== parent);
  if (choice || mates.length === 0 || random() >= crossoverRate(target, settings)) return plan;
  return { ...plan, operation: "crossover", parents: [parent, tournament(mates, random).id] };
}

/** How many items are written beside the merge, if there is one. */
function itemsToWrite(state: SearchState, request: PlanRequest): number {
  const { settings, merge, choice, slots } = request;
  const merges = merge ? 1 : 0;
  // Variants made beside a merge would lack its gains, so it goes alone unless the user asks for more.
  const usual =
    merge && settings.without !== "small batches"
      ? Math.min(settings.min_batch, settings.pop_size)
      : batchSize(state, request);
  const size = choice ? (choice.count ?? 1) + merges : usual;
  // Siblings may leave wins to merge, so they spare the last evaluation, unless the whole run has room for only two.
  const spared = slots === 1 || (request.generation === 0 && slots === 2) ? 0 : 1;
  return Math.min(size, slots - spared) - merges;
}

export function planGeneration(before: SearchState, request: PlanRequest): { plans: Plan[]; state: SearchState } {
  const { merge, choice, slots } = request;
  if (slots < 1) return { plans: [], state: before };
  const count = itemsToWrite(before, request);
  const { picks, targets } = choice?.targetId
    ? { picks: Array<string>(count).fill(choice.targetId), targets: before.targets }
    : allocate(before.targets, count);
  const wins = merge ? offered(before.wins, merge) : before.wins;
  const suggested = targets.map((target) =>
    target.share !== undefined && picks.includes(target.id)
      ? { ...target, passedOver: (target.passedOver ?? 0) + 1 }
      : target,
  );
  const state = { ...before, targets: suggested, wins, traits: { ...before.traits } };
  const plans = targets.flatMap((target) =>
    picks
      .filter((id) => id === target.id)
      .map((_, index) => {
        const plan = planVariant(state, target, request, index > 0);
        for (const id of plan.parents)
          state.traits[id] = { ...traitsOf(state, id), children: traitsOf(state, id).children + 1 };
        return plan;
      }),
  );
  return { plans: merge ? [merge, ...plans] : plans, state };
}

/** Plans `room` items to go beside those that are still under way. */
export function planRefill(
  before: SearchState,
  request: PlanRequest,
  room: number,
): { plans: Plan[]; state: SearchState } {
  return planGeneration(before, { ...request, settings: { ...request.settings, pop_size: room, min_batch: room } });
}
