import { oneLine } from "../../base/clip.ts";
import { EvoError } from "../../base/errors.ts";
import { formatFitness } from "../../base/numbers.ts";
import { type Costs, toCosts } from "../../base/objectives.ts";
import { gainOver } from "../../search/front.ts";
import { dominates } from "../../search/pareto.ts";
import { describeDifference } from "../../stats/describe.ts";
import { alphaFor, alphaForRound, MAX_COMPARISONS } from "../../stats/sequential.ts";
import { judgedGain } from "../../store/findings.ts";
import type { RunResult } from "../../store/runs.ts";
import { ancestry, standingOf, type Variant, variantById, workingVariants } from "../../store/variants.ts";
import { withTurn } from "../evaluate/run-job.ts";
import { untestedLines } from "../evaluate/untested.ts";
import { correctnessChecks } from "../run/checks.ts";
import { byObjective, vsSeed } from "../run/gains.ts";
import { type Run, seedOf, stateOf } from "../run/run.ts";
import { standings } from "../run/standings.ts";
import { comparisonOf, referenceOf } from "../submit/compare.ts";
import { describeMoves } from "./side-effects.ts";
import { type Verification, type Verified, verify } from "./verify.ts";

/** A failed test or holdout spends no statistical error, so more of those can be passed over. */
const MAX_CONTENDERS = 6;
/** A verdict is inconclusive while its interval still holds a gain of this many percent. */
const GAIN_THAT_MATTERS = 1;

export type Judgement = Omit<RunResult, "askedId" | "stopReason" | "resultBranch" | "resultCommit">;

/** A verdict that rests on the values from the search, and so has no interval. */
export function fromSearch(run: Run, winner: Variant, verdict: Judgement["verdict"], reason: string): Judgement {
  const gains = vsSeed(run, winner).map((percent) => ({ percent, ci_low: null, ci_high: null }));
  return {
    verdict,
    reason,
    winnerId: winner.id,
    seedFitness: seedOf(run).fitness ?? [],
    winnerFitness: winner.fitness ?? [],
    improvement: byObjective(run, gains),
    tradeOff: [],
    flags: winner.flags ?? [],
  };
}

function objectivesFound(run: Run, { differences }: Verified, finding: string): string[] {
  return run.settings.objectives.filter((_, index) => differences[index]?.finding === finding).map(({ name }) => name);
}

/** What verification showed besides the objectives, as sentences to append. */
function remarksOn(run: Run, { holdout, movedMetrics, differences }: Verified): string {
  const isNoisy = differences.every(({ low, high }) => low !== high);
  const values =
    holdout?.best_obj && formatFitness(holdout.best_obj, run.settings.objectives, holdout.seed_obj, isNoisy);
  const passed = holdout ? ` It passed the holdout${values ? `, where one run gave ${values}` : ""}.` : "";
  return passed + describeMoves(movedMetrics);
}

function fromPairs(run: Run, variant: Variant, verified: Verified, chosen: boolean, rounds = 1): Judgement {
  const { differences, pairs, seedFitness, winnerFitness, holdout, movedMetrics, flags } = verified;
  const tradeOff = objectivesFound(run, verified, "worse");
  const gains = differences.map(({ percent, low, high }) => ({ percent, ci_low: low, ci_high: high }));
  const evidence = { variantId: variant.id, pairs, rounds, chosen };
  const measured = { seedFitness, winnerFitness, improvement: byObjective(run, gains), tradeOff, holdout, evidence };
  const cases = verified.cases.map(([name, found]) => [name, byObjective(run, found.map(judgedGain))]);
  const handedBack = {
    ...measured,
    winnerId: variant.id,
    flags,
    movedMetrics,
    checks: correctnessChecks(run.settings),
    ...(cases.length > 0 && { cases: Object.fromEntries(cases) }),
  };
  const { branch } = variant;
  if (objectivesFound(run, verified, "better").length > 0 && (chosen || tradeOff.length === 0)) {
    const cost = tradeOff.length > 0 ? `, at the cost of ${tradeOff.join(" and ")}` : "";
    const reason = `${branch} beat the seed in ${pairs.length} new pairs of runs in fresh checkouts${cost}.`;
    return { ...handedBack, verdict: "improved", reason: reason + remarksOn(run, verified) };
  }
  const unclear = tradeOff.length > 0 ? [] : differences.filter(({ finding }) => finding === "unclear");
  if (unclear.some(({ low, percent }) => low === null && percent !== null && percent > 0)) {
    const reason = `${pairs.length} pairs of runs are too few to judge ${branch}: raise verify_repeats.`;
    return { ...handedBack, verdict: "unverified", inconclusive: true, reason };
  }
  const open = unclear.find(({ high }) => high === null || high >= GAIN_THAT_MATTERS);
  const reason =
    tradeOff.length > 0
      ? `${branch} is worse than the seed in ${tradeOff.join(" and ")}.`
      : `${branch} could not be told from the seed in ${pairs.length} new pairs of runs${open ? `: its gain is ${describeDifference(open)}` : ""}.`;
  const inconclusive = open !== undefined;
  return { ...measured, verdict: "no_improvement", inconclusive, reason, winnerId: seedOf(run).id, flags: [] };
}

/** Adds to a verdict that hands a winner back the changed lines that nothing checked. */
async function withUntested(
  run: Run,
  judgement: Judgement,
  verification: Verification,
  signal: AbortSignal,
): Promise<Judgement> {
  if (verification.kind !== "compared" || judgement.verdict === "no_improvement" || run.settings.executor !== "local")
    return judgement;
  const untested = await withTurn(run, signal, (turn) =>
    untestedLines(run, turn, verification.site, stateOf(run).seedCommit),
  );
  const remark = untested?.length
    ? ` No test or comparison ran these changed lines: ${oneLine(untested.join(", "), 200)}.`
    : "";
  return { ...judgement, untested, reason: judgement.reason + remark };
}

/** What a variant may be worth: its standing, or where noise hid its effect, the upper half of what that could be. */
function hopeFor(run: Run, variant: Variant): Costs {
  const { objectives } = run.settings;
  const differences = comparisonOf(run, variant)?.differences ?? [];
  const parent = toCosts(standingOf(referenceOf(run, variant)), objectives);
  return toCosts(standingOf(variant), objectives).map((cost, index) => {
    const [{ finding, percent, high } = {}, start = cost] = [differences[index], parent[index]];
    return finding === "unclear" ? start - (Math.abs(start) * ((percent ?? 0) + (high ?? 0))) / 200 : cost;
  });
}

/** The variants that may beat the seed, the most promising first. The search's best leads, if there is one. */
function contenders(run: Run, best: Variant): Variant[] {
  const { seed } = stateOf(run).search;
  const ranked = workingVariants(run.db, run.id)
    .map((variant) => ({ variant, costs: hopeFor(run, variant) }))
    .filter(({ variant, costs }) => variant.id !== best.id && dominates(costs, seed.costs))
    .sort((a, b) => gainOver(seed, b.costs) - gainOver(seed, a.costs));
  return [...(best.operation === "seed" ? [] : [best]), ...ranked.map(({ variant }) => variant)];
}

export function nothingBeatTheSeed(run: Run): Judgement {
  const tradeOffs = standings(run).front.length - 1;
  const none = stateOf(run).totalEvals <= 1 ? "No variant was measured." : "No variant beat the seed.";
  const reason =
    tradeOffs > 0
      ? `No variant beat the seed in every objective. The front has ${tradeOffs} trade-offs: pass one as branch to verify it.`
      : none;
  return fromSearch(run, seedOf(run), "no_improvement", reason);
}

function fromFailure(run: Run, variant: Variant, verification: Verification & { kind: "failed" }): Judgement {
  const { side, failure, holdout } = verification;
  if (side === "seed")
    return fromSearch(run, variant, "unverified", `The engine could not measure the seed. ${failure.reason}`);
  const reason = `${variant.branch} failed verification. ${failure.reason}`;
  const lines = failure.stage === "compare" ? ` ${oneLine(failure.feedback, 400)}` : "";
  return { ...fromSearch(run, seedOf(run), "no_improvement", reason + lines), holdout };
}

/** Verifies a variant. Unless the caller chose it, runners-up get their turn if it fails. */
export async function judge(run: Run, asked: Variant, chosen: boolean, signal: AbortSignal): Promise<Judgement> {
  if (chosen && asked.operation === "seed") return fromSearch(run, asked, "no_improvement", "The seed was chosen.");
  let queue = chosen ? [asked] : contenders(run, asked);
  const setbacks: Judgement[] = [];
  let comparisons = 0;
  for (
    let variant = queue.shift();
    variant && setbacks.length < MAX_CONTENDERS && comparisons < MAX_COMPARISONS;
    variant = queue.shift()
  ) {
    const verification = await verify(run, variant, { alpha: alphaFor(comparisons) }, signal);
    if (verification.kind === "failed" && verification.side === "seed")
      return asked.operation === "seed" ? nothingBeatTheSeed(run) : fromFailure(run, asked, verification);
    const judgement =
      verification.kind === "failed"
        ? fromFailure(run, variant, verification)
        : fromPairs(run, variant, verification, chosen);
    if (judgement.verdict !== "no_improvement") {
      const reason = [...setbacks, judgement].map((each) => each.reason).join(" ");
      return withUntested(run, { ...judgement, reason }, verification, signal);
    }
    setbacks.push(judgement);
    if (verification.kind === "compared") comparisons++;
    // From the second failure on, the fault probably runs in the family, so its other members wait.
    else if (setbacks.length > 1) queue = familyLast(run, queue, variant);
  }
  const telling = setbacks.find(({ inconclusive }) => inconclusive) ?? setbacks[0];
  return telling ? { ...telling, reason: setbacks.map(({ reason }) => reason).join(" ") } : nothingBeatTheSeed(run);
}

/** Adds a round of pairs to those that a verdict rests on. Undefined if it leaves a confirmed gain as it was. */
export async function judgeAgain(
  run: Run,
  { verdict, evidence }: RunResult & Required<Pick<RunResult, "evidence">>,
  signal: AbortSignal,
): Promise<Judgement | undefined> {
  const { variantId, pairs: earlier, rounds, chosen } = evidence;
  const variant = variantById(run.db, variantId);
  const verification = await verify(run, variant, { alpha: alphaForRound(rounds), earlier }, signal);
  if (verification.kind === "failed" && verification.side === "seed")
    throw new EvoError(
      `The engine could not measure the seed. ${verification.failure.reason}`,
      "The verdict stays as it was.",
    );
  if (verification.kind === "failed") return fromFailure(run, variant, verification);
  const judgement = fromPairs(run, variant, verification, chosen, rounds + 1);
  return verdict === "improved" && judgement.inconclusive
    ? undefined
    : withUntested(run, judgement, verification, signal);
}

/** Puts last those who descend from the newer half of a failed variant's line, so the fault is found by halving. */
function familyLast(run: Run, queue: readonly Variant[], failed: Variant): Variant[] {
  const line = ancestry(run.db, failed).filter(({ operation }) => operation !== "seed");
  const suspects = new Set(line.slice(0, Math.ceil(line.length / 2)).map(({ id }) => id));
  for (const { id, parents } of queue.toSorted((a, b) => a.id - b.id))
    if (parents.some((parent) => suspects.has(parent))) suspects.add(id);
  return [...queue.filter(({ id }) => !suspects.has(id)), ...queue.filter(({ id }) => suspects.has(id))];
}
