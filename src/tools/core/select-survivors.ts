import { type Run, seedOf, withRunLock } from "../../engine/run.ts";
import { selectGeneration } from "../../engine/select.ts";
import { standings } from "../../engine/standings.ts";
import { candidateById, candidatesWithLife } from "../../store/candidates.ts";
import { lastGeneration } from "../../store/history.ts";
import { defineRunTool } from "../tool.ts";
import { nextStep } from "../views.ts";

interface Selection {
  keep: string[];
  eliminate: string[];
  best_branch: string;
  best_obj: number[] | null;
  pareto_front_size: number;
  next: string;
}

export function selectionView(run: Run): Promise<Selection> {
  return withRunLock(run, async () => {
    await selectGeneration(run);
    const { front, best } = standings(run);
    const { branch, fitness } = candidateById(run.db, best.id);
    const survivors = candidatesWithLife(run.db, run.id, "kept").filter(({ operation }) => operation !== "seed");
    return {
      keep: survivors.map((survivor) => survivor.branch),
      eliminate: lastGeneration(run.db, run.id)?.eliminated.map((id) => candidateById(run.db, id).branch) ?? [],
      best_branch: branch,
      best_obj: fitness,
      pareto_front_size: seedOf(run).fitness ? front.length : 0,
      next: nextStep(run),
    };
  });
}

export const selectSurvivors = defineRunTool({
  name: "evo_select_survivors",
  description:
    "End the generation now: NSGA-II selection, tags, memory. Open items are abandoned, uncharged, with their " +
    "edits kept. The engine archives eliminated branches itself.",
  effect: "records",
  input: {},
  returns: "`keep`, `eliminate`, `best_branch`, `best_obj`, `pareto_front_size`",
  handler: selectionView,
});
