import { z } from "zod";
import { PARENT_RULES, STRATEGIES } from "../search/state.ts";

/** The settings of evo.yaml that say how to search and when to stop. */
export const searchingSettings = {
  strategy: z.enum(STRATEGIES),
  parent_selection: z.enum(PARENT_RULES),
  islands: z.int().min(2).max(32),
  migration_interval: z.int().min(1),
  features: z.array(z.string().trim().min(1)).min(1).max(3),
  feature_bins: z.int().min(2).max(10),
  tune: z.boolean(),
  tune_evals: z.int().min(1).max(100),
  patience: z.int().min(0),
};
