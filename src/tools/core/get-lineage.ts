import { z } from "zod";
import { candidateNamed } from "../../engine/run.ts";
import { ancestry } from "../../store/candidates.ts";
import { defineRunTool } from "../tool.ts";
import { nextStep, parentBranches } from "../views.ts";

export const getLineage = defineRunTool({
  name: "evo_get_lineage",
  description: "A branch and its ancestors back to the seed, newest first.",
  effect: "reads",
  input: { branch: z.string() },
  returns:
    "`lineage` [{`branch`, `generation` (-1 for the seed), `target_id`, `operation`, `parent_branches`, `fitness`, " +
    "`success`, `commit`, `summary`}]",
  handler(run, { branch }) {
    const lineage = ancestry(run.db, candidateNamed(run, branch)).map((candidate) => ({
      branch: candidate.branch,
      generation: candidate.generation,
      target_id: candidate.targetId,
      operation: candidate.operation,
      parent_branches: parentBranches(run, candidate),
      fitness: candidate.fitness,
      success: candidate.status === "ok",
      commit: candidate.commit,
      summary: candidate.summary,
    }));
    return { branch, lineage, next: nextStep(run) };
  },
});
