import { z } from "zod";
import { nextWork } from "../../authors/tuning.ts";
import type { Objective } from "../../base/objectives.ts";
import { drySpell, type Run, stateOf, type Wish } from "../../engine/index.ts";
import { defineRunTool } from "../tool.ts";
import { type BatchItem, batchItem, nextStep } from "../views.ts";

interface BatchView {
  done?: true;
  reason?: string;
  generation: number;
  budget_remaining: number;
  objectives: Objective[];
  batch_size: number;
  batch: BatchItem[];
  next: string;
}

const MAX_COUNT = 64;
const WORK_ON_ITEMS =
  "For each item: read brief_path, edit in worktree unless needs_edit is false, then call evo_evaluate with its " +
  "branch and a summary (or run the benchmark there and call evo_report_fitness). Then call evo_next_batch.";

export async function batchView(run: Run, signal: AbortSignal, wish?: Wish): Promise<BatchView> {
  const batch = await nextWork(run, signal, wish);
  const { generation, totalEvals } = stateOf(run);
  const items = "items" in batch ? batch.items.map((item) => batchItem(run, item)) : [];
  return {
    ...("done" in batch && { done: true, reason: batch.done }),
    generation,
    budget_remaining: run.settings.max_fe - totalEvals,
    objectives: run.settings.objectives,
    batch_size: items.length,
    batch: items,
    next: "done" in batch ? nextStep(run) : [drySpell(run) ?? [], WORK_ON_ITEMS].flat().join(" "),
  };
}

export const nextBatch = defineRunTool({
  name: "evo_next_batch",
  description:
    "Get the open work items, each with a branch, a worktree to edit and a brief. " +
    "When none is open it plans the next generation, or answers done.",
  effect: "records",
  input: {
    target_id: z.string().optional().describe("A target to work on"),
    parent: z.string().optional().describe("A branch to build on"),
    count: z.int().min(1).max(MAX_COUNT).optional().describe("Items to write"),
  },
  returns:
    "`generation`, `budget_remaining`, `objectives`, `batch_size`, `batch` [{`branch`, `operation`, `target_id`, " +
    "`parent_branches`, `target_file`, `target_function`, `target_description`, `target_hint`, `structural_op`, " +
    "`worktree`, `needs_edit`, `brief_path`}]; at the end also `done` and `reason`",
  handler: (run, { target_id: targetId, parent, count }, { signal }) =>
    batchView(run, signal, { targetId, parent, count }),
});
