import { z } from "zod";
import { learnGene, lessonList, reflect as storeLessons } from "../../engine/index.ts";
import { defineRunTool } from "../tool.ts";
import { nextStep } from "../views.ts";

export const reflect = defineRunTool({
  name: "evo_reflect",
  description: "Save what you learned, for later briefs and runs. A verified win can also be saved as a gene.",
  effect: "records",
  input: {
    target_id: z.string().optional().describe("Omit for all targets"),
    lessons: lessonList.describe("What works, and why"),
    avoid: lessonList.describe("What not to try again"),
    gene: z
      .looseObject({})
      .optional()
      .describe(
        "A verified win's strategy, for other projects: id (a slug), category (innovate, optimize or repair), and lists of text for signals_match, preconditions and strategy",
      ),
  },
  unlisted: ["gene"],
  returns:
    "`files` (those written), `added` (how many were new), and `gene` (its id) if one was given. " +
    "A gene has `id`, `category`, `signals_match`, `preconditions`, `strategy` and `constraints`",
  handler: async (run, { target_id, lessons, avoid, gene }) => ({
    ...(await storeLessons(run, { targetId: target_id, lessons, avoid })),
    ...(gene && { gene: await learnGene(run, gene) }),
    next: `${gene ? "The gene is saved in Evo's own library, for other projects. " : ""}${nextStep(run)}`,
  }),
});
