import { percentGain } from "../../../base/objectives.ts";
import { type Run, runTask, siteResult, stateOf, verify, worktreeNamed } from "../../../engine/index.ts";
import { switchWorktree } from "../../../git/worktree.ts";
import type { Task } from "../../../measure/job.ts";
import { ALL_CHECKS } from "../../../measure/runner.ts";
import { VERIFY_PAIRS } from "../../../stats/sequential.ts";
import type { Gain } from "../../../store/findings.ts";
import type { RunResult } from "../../../store/runs.ts";
import type { Variant } from "../../../store/variants.ts";
import { commitWithout, type Part } from "./parts.ts";

const ALPHA = 0.025;
const MOST_PAIRS = 16;
const FEWEST_PAIRS = 2;
/** Under noise, a part is kept if its measured worth is over this share of the whole gain, even when that is unsure. */
const NEGLIGIBLE = 0.1;
const ONCE: Task = { kind: "measure", checks: ALL_CHECKS, cascade: "skip", repeat: { kind: "fixed", samples: 1 } };

export type Removal =
  | { kind: "measured"; contribution: Record<string, Gain>; matters: boolean; fitness: number[] }
  | { kind: "broken"; reason: string }
  | { kind: "over the cap" };

/** Measures the winner with some parts put back, within a cap on benchmark runs. */
export class Trials {
  readonly #run: Run;
  readonly #winner: Variant;
  readonly #result: RunResult;
  readonly #signal: AbortSignal;
  readonly #runsAtStart: number;
  readonly #maxRuns: number;
  readonly #pairs: number;
  readonly isExact: boolean;

  /** A third of the cap, at most, is held back for verifying the smallest diff. */
  constructor(
    run: Run,
    winner: Variant,
    result: RunResult,
    { maxRuns, parts }: { maxRuns: number; parts: number },
    signal: AbortSignal,
  ) {
    this.#run = run;
    this.#winner = winner;
    this.#result = result;
    this.#signal = signal;
    this.#runsAtStart = stateOf(run).benchmarkRuns;
    this.#maxRuns = maxRuns;
    this.isExact = Object.values(result.improvement).every(({ ci_low, ci_high }) => ci_low === ci_high);
    const share = Math.floor((maxRuns - 2 * this.finalPairs) / (2 * (parts + 2)));
    this.#pairs = Math.max(FEWEST_PAIRS, Math.min(MOST_PAIRS, share - (share % 2)));
  }

  get finalPairs(): number {
    return Math.max(
      1,
      Math.min(
        this.isExact ? 2 : (this.#run.settings.verify_repeats ?? VERIFY_PAIRS.usual),
        Math.floor(this.#maxRuns / 6),
      ),
    );
  }

  get runsUsed(): number {
    return stateOf(this.#run).benchmarkRuns - this.#runsAtStart;
  }

  async without(parts: readonly Part[]): Promise<Removal> {
    const run = this.#run;
    if (this.runsUsed + (this.isExact ? 1 : 2 * this.#pairs) + 2 * this.finalPairs > this.#maxRuns)
      return { kind: "over the cap" };
    const commit = await commitWithout(run, parts, this.#winner.commit);
    return this.isExact ? this.#once(commit) : this.#paired(commit);
  }

  async #once(commit: string): Promise<Removal> {
    const worktree = worktreeNamed(this.#run, "evo-ablate");
    await switchWorktree(worktree, commit);
    const { samples, failure } = siteResult(
      await runTask(this.#run, ONCE, [{ worktree, commit, watched: [] }], this.#signal),
    );
    const fitness = samples[0]?.values;
    if (!fitness) return { kind: "broken", reason: failure?.reason ?? "" };
    const contribution = this.#run.settings.objectives.map(({ name, direction }, index): [string, Gain] => {
      const [full = 0, reduced = 0] = [this.#result.winnerFitness[index], fitness[index]];
      const percent = percentGain(full, reduced, direction);
      return [
        name,
        { percent, ci_low: percent, ci_high: percent, ...(percent === null && { difference: full - reduced }) },
      ];
    });
    const matters = this.#run.settings.objectives.some(({ direction }, index) => {
      const [full, reduced] = [this.#result.winnerFitness[index] ?? 0, fitness[index] ?? 0];
      return direction === "max" ? reduced < full : reduced > full;
    });
    return { kind: "measured", contribution: Object.fromEntries(contribution), matters, fitness };
  }

  async #paired(commit: string): Promise<Removal> {
    const reference = { branch: "ablation", commit, fitness: null };
    const terms = { alpha: ALPHA, maxPairs: this.#pairs, reference, holdout: false };
    const compared = await verify(this.#run, this.#winner, terms, this.#signal);
    if (compared.kind === "failed") return { kind: "broken", reason: compared.failure.reason };
    const { objectives } = this.#run.settings;
    const contribution = compared.differences.map(({ percent, low, high }, index) => [
      objectives[index]?.name,
      { percent, ci_low: low, ci_high: high, ...(percent === null && { difference: compared.winnerFitness[index] }) },
    ]);
    const matters = compared.differences.some(({ finding, percent }, index) => {
      const whole = this.#result.improvement[objectives[index]?.name ?? ""]?.percent ?? 0;
      return finding === "better" || (whole > 0 && (percent ?? 0) > NEGLIGIBLE * whole);
    });
    return { kind: "measured", contribution: Object.fromEntries(contribution), matters, fitness: compared.seedFitness };
  }
}
