import { removeWorktrees, switchWorktree } from "../git/worktree.ts";
import { type Bench, type Failure, type Measurement, runBenchmark, runChecks } from "../measure/stages.ts";
import { percentGain } from "../search/objectives.ts";
import { meanInterval } from "../stats/interval.ts";
import { column, columnMeans } from "../stats/summary.ts";
import type { Candidate } from "../store/candidates.ts";
import type { Gain } from "../store/runs.ts";
import { benchFor, prepare, withMachine } from "./bench.ts";
import { worktreeNamed } from "./pool.ts";
import { countBenchmarkRun, storeSamples } from "./record.ts";
import { change, type Run, stateOf } from "./run.ts";

const PAIRS = 6;
const TAIL = 0.025;

export type Verification =
  | {
      kind: "compared";
      better: boolean;
      seedFitness: number[];
      winnerFitness: number[];
      improvement: Record<string, Gain>;
    }
  | { kind: "failed"; side: "seed" | "winner"; failure: Failure };

interface Side {
  name: "seed" | "winner";
  candidate: Candidate;
  bench: Bench;
  samples: Measurement[];
}

function compare(run: Run, seedSamples: number[][], winnerSamples: number[][]): Verification {
  const [seedFitness, winnerFitness] = [columnMeans(seedSamples), columnMeans(winnerSamples)];
  let better = false;
  const improvement = run.settings.objectives.map(({ name, direction }, index): [string, Gain] => {
    const [before, start] = [column(seedSamples, index), seedFitness[index] ?? 0];
    const { estimate, low, high } = meanInterval(
      column(winnerSamples, index).map((value, pair) => value - (before[pair] ?? 0)),
      TAIL,
    );
    const [least, most] = direction === "max" ? [low, high] : [high, low];
    better ||= direction === "max" ? low > 0 : high < 0;
    const percent = (change: number): number | null => percentGain(start + change, start, direction);
    return [name, { percent: percent(estimate), ci_low: percent(least), ci_high: percent(most) }];
  });
  return { kind: "compared", better, seedFitness, winnerFitness, improvement: Object.fromEntries(improvement) };
}

/** Measures the seed and a winner in fresh checkouts, in turns, on new samples. */
export function verify(run: Run, seed: Candidate, winner: Candidate, signal: AbortSignal): Promise<Verification> {
  return withMachine(run, signal, async () => {
    const sides: Side[] = [];
    for (const [name, candidate] of [
      ["seed", seed],
      ["winner", winner],
    ] as const) {
      const worktree = worktreeNamed(run, `evo-verify-${sides.length}`);
      removeWorktrees(run.repo, worktree.root);
      await switchWorktree(worktree, candidate.commit);
      const bench = benchFor(run, candidate, worktree, signal);
      const failure = (await prepare(bench, worktree)) ?? (await runChecks(bench, ["holdout"]));
      if (failure) return { kind: "failed", side: name, failure };
      sides.push({ name, candidate, bench, samples: [] });
    }
    for (let pair = 0; pair < PAIRS; pair++) {
      for (const side of pair % 2 === 0 ? sides : sides.toReversed()) {
        countBenchmarkRun(run, side.candidate);
        const measured = await runBenchmark(side.bench, stateOf(run).baseline?.pin);
        if (!measured.ok) return { kind: "failed", side: side.name, failure: measured };
        side.samples.push(measured);
      }
    }
    change(run, "verified", { branch: winner.branch }, () => {
      for (const { candidate, samples } of sides) storeSamples(run, candidate.id, "verify", samples);
    });
    const [before = [], after = []] = sides.map(({ samples }) => samples.map(({ values }) => values));
    return compare(run, before, after);
  });
}
