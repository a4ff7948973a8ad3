import { z } from "zod";
import {
  type Checked,
  executorOf,
  evaluate as measure,
  STILL_RUNNING,
  stateOf,
  variantNamed,
} from "../../engine/index.ts";
import { defineRunTool, patienceOf, waitSeconds } from "../tool.ts";
import { OUTCOME_FIELDS, type Outcome, outcomeOf } from "../views.ts";

function checkedOutcome(outcome: Outcome, { failure, untested }: Checked): Outcome {
  const next = "call evo_evaluate without check_only to measure it. Nothing was charged, and the item is still open.";
  const caveat = untested?.length ? ", but none ran untested_lines, so read those again or leave them out" : "";
  if (!failure)
    return {
      ...outcome,
      status: "ok",
      success: true,
      untested_lines: untested,
      next: `The checks pass${caveat}. Now ${next}`,
    };
  const { stage, reason, feedback } = failure;
  return { ...outcome, status: "failed", stage, reason, feedback, next: `Mend the edit, then ${next}` };
}

export const evaluate = defineRunTool({
  name: "evo_evaluate",
  description:
    "Commit an item's edit, apply the policy, and run the build, tests and benchmark. " +
    "With seed_branch it measures the baseline. While it answers running, call it again.",
  effect: "records",
  runsCommands: true,
  input: {
    branch: z.string(),
    summary: z.string().optional().describe("What you changed and why"),
    check_only: z.boolean().optional().describe("Skip the benchmark; free"),
    again: z.boolean().optional().describe("Measure anew; free"),
    wait_seconds: waitSeconds,
  },
  returns: `${OUTCOME_FIELDS}. New \`warnings\` come with it, and with \`check_only\` the edit's \`untested_lines\`. The baseline adds \`read_from\` {objective: what was read} and \`noise\` {objective: {\`percent\`, \`smallest_gain_percent\`}}`,
  async handler(run, { branch, summary, again, check_only: checkOnly, wait_seconds }, context): Promise<Outcome> {
    const variant = variantNamed(run, branch);
    const known = stateOf(run).warnings;
    const evaluation = await measure(run, variant, { summary, again, checkOnly }, patienceOf(context, wait_seconds));
    if (evaluation !== STILL_RUNNING) {
      const arisen = stateOf(run).warnings.filter((warning) => !known.includes(warning));
      const outcome = { ...(arisen.length > 0 && { warnings: arisen }), ...outcomeOf(run, evaluation) };
      return evaluation.checked ? checkedOutcome(outcome, evaluation.checked) : outcome;
    }
    const waiting = { ...variant, status: "open" as const, fitness: null, stage: null, reason: null, feedback: null };
    const { warnings = [] } = (await (await executorOf(run)).describe?.()) ?? {};
    const next = [...warnings, "Leave the worktree alone, and call evo_evaluate again with the same arguments."].join(
      "\n",
    );
    return { ...outcomeOf(run, { variant: waiting, leftOut: [] }), status: "running", next };
  },
});
