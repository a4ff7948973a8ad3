import type { Command } from "commander";
import { z } from "zod";
import { formatFitness, formatGain } from "../../../base/numbers.ts";
import type { Status } from "../../../engine/index.ts";
import { getStatus } from "../../../tools/core/get-status.ts";
import { type RunFlags, withEngine, withRunFlags } from "../context.ts";
import { paragraphs, print, table } from "../output.ts";
import { frontSummary, warningsSummary } from "../summaries.ts";

const workersSchema = z.array(z.object({ name: z.string(), labels: z.array(z.string()), busy: z.boolean() }));

/** Workers are a table. Whatever else an executor tells is shown as it comes. */
function executorSummary({ kind, workers, ...rest }: Record<string, unknown>): string {
  const facts = Object.entries({ Executor: kind, ...rest })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]);
  const rows = (workersSchema.safeParse(workers).data ?? []).map(({ name, labels, busy }) => [
    name,
    busy ? "busy" : "idle",
    labels.join(", "),
  ]);
  return paragraphs(table(facts), rows.length > 0 && table([["Worker", "State", "Labels"], ...rows]));
}

function proposalSummary({ finding, revise }: Status["proposals"][number]): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const flags = Object.entries(revise).map(
    ([name, value]) => `--set ${quoted(`${name}=${typeof value === "string" ? value : JSON.stringify(value)}`)}`,
  );
  return `Proposal: ${finding}\n  evo revise ${flags.join(" ")}`;
}

function summary(status: Status & { executor?: Record<string, unknown> }): string {
  const { objectives, seed_obj, best_obj_overall, total_evals } = status;
  // Noisy values from different times do not divide into a gain, so the search's own stands beside the best.
  const isNoisy = status.noise?.some((deviation) => deviation > 0) ?? false;
  const values = (fitness: number[] | null): string =>
    fitness ? formatFitness(fitness, objectives, isNoisy ? null : seed_obj, isNoisy) : "not measured yet";
  const gains = Object.values(status.improvement ?? {}).flatMap((gain) => gain ?? []);
  const best = `${values(best_obj_overall)}${isNoisy ? ` (gain ${gains.join(", ")})` : ""}`;
  const overview = [
    ["Run", `${status.run_id} in ${status.repo_path}`],
    [
      "State",
      status.verdict
        ? `finished: ${status.verdict}`
        : `generation ${status.generation}, ${status.open_items.length} open`,
    ],
    [
      "Budget",
      `${total_evals} of ${total_evals + status.budget_remaining} evaluations, ${status.benchmark_runs} benchmark runs`,
    ],
    ["Seed", values(seed_obj)],
    ...(best_obj_overall ? [["Best in search", `${best} on ${status.best_branch_overall}`]] : []),
    ...Object.entries(status.final_improvement ?? {}).map(([name, gain]) => [
      "Final gain",
      `${name} ${formatGain(gain)}`,
    ]),
    ...(status.result_branch ? [["Result", status.result_branch]] : []),
  ];
  const targets = Object.entries(status.targets).map(([id, target]) => [
    id,
    target.status,
    String(target.temperature),
    String(target.stagnation),
    target.reason ?? values(target.current_best_obj),
  ]);
  return paragraphs(
    table(overview),
    targets.length > 0 && table([["Target", "Status", "Temperature", "Stagnation", "Best"], ...targets]),
    objectives.length > 1 && frontSummary(status),
    status.executor !== undefined && executorSummary(status.executor),
    warningsSummary(status.warnings),
    ...status.proposals.map(proposalSummary),
  );
}

export function define(command: Command): void {
  withRunFlags(command.description("show where a run stands")).action((flags: RunFlags) =>
    withEngine(async (context) => {
      const status = await getStatus.call({ run_id: flags.run }, context);
      print(flags, status, () => summary(status));
    }),
  );
}
