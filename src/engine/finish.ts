import { EvoError } from "../errors.ts";
import { commitTree } from "../git/objects.ts";
import { percentGain } from "../search/objectives.ts";
import { type Candidate, candidateById } from "../store/candidates.ts";
import { withLock } from "../store/lock.ts";
import type { RunResult } from "../store/runs.ts";
import { oneLine } from "../text/clip.ts";
import { formatFitness } from "../text/numbers.ts";
import type { Patience, STILL_RUNNING } from "./jobs.ts";
import { publish } from "./publish.ts";
import { change, lockPath, type Run, seedOf, stateOf, updateRun, withRunLock } from "./run.ts";
import { selectGeneration } from "./select.ts";
import { standings } from "./standings.ts";
import { verify } from "./verify.ts";

export interface FinishRequest {
  verify: boolean;
  /** The best when not given. */
  chosen?: Candidate | undefined;
}

type Judgement = Omit<RunResult, "askedId" | "resultBranch" | "resultCommit">;

/** A verdict that rests on the values from the search, and so has no interval. */
function fromSearch(run: Run, winner: Candidate, verdict: Judgement["verdict"], reason: string): Judgement {
  const [seedFitness, winnerFitness] = [seedOf(run).fitness ?? [], winner.fitness ?? []];
  const gains = run.settings.objectives.map(({ name, direction }, index) => {
    const percent = percentGain(winnerFitness[index] ?? 0, seedFitness[index] ?? 0, direction);
    return [name, { percent, ci_low: null, ci_high: null }];
  });
  return { verdict, reason, winnerId: winner.id, seedFitness, winnerFitness, improvement: Object.fromEntries(gains) };
}

async function judge(run: Run, asked: Candidate, request: FinishRequest, signal: AbortSignal): Promise<Judgement> {
  const seed = seedOf(run);
  if (asked.id === seed.id) return fromSearch(run, seed, "no_improvement", "No variant beat the seed.");
  if (!request.verify) return fromSearch(run, asked, "unverified", "Verification was turned off.");
  const verification = await verify(run, seed, asked, signal);
  if (verification.kind === "failed") {
    const { side, failure } = verification;
    return side === "seed"
      ? fromSearch(run, asked, "unverified", `The engine could not measure the seed. ${failure.reason}`)
      : fromSearch(run, seed, "no_improvement", `${asked.branch} failed in a fresh checkout. ${failure.reason}`);
  }
  const { better, seedFitness, winnerFitness, improvement } = verification;
  const verdict = better ? "improved" : "no_improvement";
  const reason = `${asked.branch} ${better ? "beat" : "did not beat"} the seed on new samples in fresh checkouts.`;
  return { verdict, reason, winnerId: better ? asked.id : seed.id, seedFitness, winnerFitness, improvement };
}

/** One commit on the seed with the winner's diff. */
function commitResult(run: Run, judgement: Judgement): Promise<string> {
  const { goal, objectives } = run.settings;
  const message = [
    oneLine(goal || `Improve ${objectives.map(({ name }) => name).join(" and ")}`, 72),
    "",
    `Before: ${formatFitness(judgement.seedFitness, objectives)}`,
    `After: ${formatFitness(judgement.winnerFitness, objectives, judgement.seedFitness)}`,
    "",
    `Evo run ${run.id}: ${judgement.verdict}. ${judgement.reason}`,
  ].join("\n");
  const tree = `${candidateById(run.db, judgement.winnerId).commit}^{tree}`;
  return commitTree(run.repo.root, { tree, parents: [stateOf(run).seedCommit], message });
}

async function conclude(run: Run, request: FinishRequest, signal: AbortSignal): Promise<RunResult> {
  await withRunLock(run, () => selectGeneration(run));
  const asked = request.chosen ?? candidateById(run.db, standings(run).best.id);
  const { result: earlier } = stateOf(run);
  if (earlier?.askedId === asked.id && !(request.verify && earlier.verdict === "unverified")) return earlier;

  const judgement = await judge(run, asked, request, signal);
  const handsBack = judgement.verdict !== "no_improvement";
  const result: RunResult = {
    ...judgement,
    askedId: asked.id,
    resultBranch: handsBack ? `evo-result-${run.id}-${candidateById(run.db, judgement.winnerId).evaluation}` : null,
    resultCommit: handsBack ? await commitResult(run, judgement) : null,
  };
  await withRunLock(run, async () => {
    // Another process may have opened a generation during the verification.
    await selectGeneration(run);
    change(run, "run_finished", { ...result }, () => updateRun(run, { status: "finished", result, unpublished: true }));
    await publish(run);
  });
  return result;
}

/** Ends the search, verifies the winner and hands back a branch. A finished run can verify another candidate. */
export function finish(
  run: Run,
  request: FinishRequest,
  patience: Patience,
): Promise<RunResult | typeof STILL_RUNNING> {
  if (request.chosen && request.chosen.status !== "ok") {
    throw new EvoError(
      `${request.chosen.branch} is ${request.chosen.status}.`,
      "Choose a branch from evo_get_status's pareto_front.",
    );
  }
  return run.session.jobs.wait(
    `${run.id}/finish/${request.chosen?.id}/${request.verify}`,
    (signal) => withLock(lockPath(run, "finish"), () => conclude(run, request, signal), signal),
    patience,
  );
}
