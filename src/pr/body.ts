import { type Run, stateOf } from "../engine/run.ts";
import { ancestry, candidateById } from "../store/candidates.ts";
import type { RunResult } from "../store/runs.ts";
import { oneLine } from "../text/clip.ts";
import { formatNumber, formatPercent } from "../text/numbers.ts";

const MAX_STEPS = 50;

/** As a code span, a model's or benchmark's text cannot mention people, close issues or add links. */
function literal(text: string): string {
  const line = oneLine(text, 600);
  const fence = "`".repeat(1 + Math.max(0, ...(line.match(/`+/g) ?? []).map(({ length }) => length)));
  return `${fence} ${line} ${fence}`;
}

/** The evidence for a result, as Markdown. */
export function pullRequestBody(run: Run, result: RunResult): string {
  const { objectives, benchmark_cmd, build_cmd, test_cmd, holdout_cmd } = run.settings;
  const { totalEvals, benchmarkRuns } = stateOf(run);
  const percent = (value: number | null | undefined): string =>
    typeof value === "number" ? formatPercent(value) : "n/a";
  const gains = objectives.map(({ name, direction }, index) => {
    const gain = result.improvement[name];
    const values = [result.seedFitness, result.winnerFitness].map((side) => formatNumber(side[index] ?? Number.NaN));
    const interval = typeof gain?.ci_low === "number" ? `${percent(gain.ci_low)} to ${percent(gain.ci_high)}` : "none";
    return `| ${literal(name).replaceAll("|", "\\|")} (${direction}) | ${values.join(" | ")} | ${percent(gain?.percent)} | ${interval} |`;
  });
  const commands = Object.entries({
    Benchmark: benchmark_cmd,
    Build: build_cmd,
    Tests: test_cmd,
    Holdout: holdout_cmd,
  });
  const line = ancestry(run.db, candidateById(run.db, result.winnerId)).filter(({ operation }) => operation !== "seed");
  return [
    `**Verdict: ${result.verdict}.** ${literal(result.reason)}`,
    "\n| Objective | Before | After | Gain | Interval |\n| --- | --- | --- | --- | --- |",
    ...gains,
    ...(result.flags.length > 0 ? ["\n## Flags\n", ...result.flags.map((flag) => `- ${literal(flag)}`)] : []),
    "\n## Method\n",
    `Evo run ${run.id} made ${totalEvals} evaluations in ${benchmarkRuns} benchmark runs. A positive gain is better.`,
    result.verdict === "improved"
      ? "The result and the starting code were then measured in turns, in fresh checkouts, on new samples.\n"
      : "**The gain is not verified.**\n",
    ...commands.flatMap(([name, command]) => (command ? `- ${name}: ${literal(command)}` : [])),
    ...(test_cmd ? [] : ["- No test command checked the result."]),
    line.length > MAX_STEPS ? `\n## The last ${MAX_STEPS} of ${line.length} steps\n` : "\n## Steps\n",
    ...line
      .slice(0, MAX_STEPS)
      .reverse()
      .map(
        ({ summary, operation, targetId }, index) => `${index + 1}. ${literal(summary || `${operation} ${targetId}`)}`,
      ),
  ].join("\n");
}
