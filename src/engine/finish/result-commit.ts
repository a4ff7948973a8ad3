import { oneLine } from "../../base/clip.ts";
import { formatFitness, formatGain, formatPercent } from "../../base/numbers.ts";
import { percentGain } from "../../base/objectives.ts";
import { commitTree } from "../../git/objects.ts";
import { describeDifference } from "../../stats/describe.ts";
import { type Variant, variantById } from "../../store/variants.ts";
import { describeStep, stepsTo } from "../briefs/experience.ts";
import { clearGains, vsSeed } from "../run/gains.ts";
import { type Run, targetSpecs } from "../run/run.ts";
import { comparisonOf } from "../submit/compare.ts";
import { resultTree } from "../workspace/built.ts";
import { placeResult } from "./scripts.ts";
import { describeMove, describeMoves } from "./side-effects.ts";
import type { Judgement } from "./verdict.ts";

const MAX_STEPS_LISTED = 30;
const SUBJECT_LENGTH = 72;
const LINE_LENGTH = 72;
const LIST_MARK = /^ *(?:[-*+]|\d{1,2}[.)]) /;
const LIST_ITEM = new RegExp(`(?=${LIST_MARK.source})`, "m");
const MAX_CASES_LISTED = 24;
/** In points of gain. */
const ROUNDING = 1;

/** A summary up to the end of its first sentence, or of an earlier clause if that is too long. */
function headline(summary: string): string {
  const [sentence = ""] = oneLine(summary, 400).split(/(?<=\w\w)[.;] |\.$/);
  const clauses = [...sentence.matchAll(/[,:] | \(| - | (?:so|and|instead|to|which|because) /g)];
  const cut = clauses.findLast(({ index }) => index <= SUBJECT_LENGTH && index >= SUBJECT_LENGTH / 3)?.index;
  const text = oneLine(sentence.length > SUBJECT_LENGTH ? sentence.slice(0, cut) : sentence, SUBJECT_LENGTH);
  // An identifier at the start keeps its case.
  return text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
}

/** Says what changed: the step that gained most, and the next if both fit. */
function subjectOf(run: Run, steps: readonly Variant[]): string {
  const worth = (step: Variant): number => clearGains(run, step).reduce((sum, gain) => sum + gain, 0);
  const [first, ...others] = steps
    .filter(({ summary }) => summary?.trim())
    .sort((a, b) => worth(b) - worth(a))
    .map(({ summary }) => headline(summary ?? ""));
  if (first) {
    const more =
      others.length === 1 ? [`; ${others[0]?.replace(/^[A-Z](?=[a-z]* )/, (letter) => letter.toLowerCase())}`] : [];
    const endings =
      others.length > 0
        ? [...more, `, and ${others.length} more change${others.length > 1 ? "s" : ""}`, `, and ${others.length} more`]
        : [];
    return first + (endings.find((ending) => first.length + ending.length <= SUBJECT_LENGTH) ?? "");
  }
  const ids = new Set(steps.map(({ targetId }) => targetId));
  const places = targetSpecs(run).flatMap((target) => (ids.has(target.id) ? target.function || target.file : []));
  const aims = run.settings.objectives.map(({ name }) => name).join(" and ");
  return oneLine(`Improve ${aims}${places.length > 0 ? ` in ${places.join(", ")}` : ""}`, SUBJECT_LENGTH);
}

function wrapped(text: string): string {
  const indent = " ".repeat(LIST_MARK.exec(text)?.[0].length ?? 0);
  const lines = text.match(new RegExp(`\\S.{0,${LINE_LENGTH - indent.length - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.join(`\n${indent}`);
}

function stepLine(run: Run, step: Variant): string {
  const changes = (comparisonOf(run, step)?.differences ?? []).flatMap((difference, index) => {
    const change = describeDifference(difference);
    const { finding, low, high } = difference;
    const isRough = finding !== "unclear" && low !== null && high !== null && low !== high;
    const interval = isRough ? `, ${formatPercent(low)} to ${formatPercent(high)}` : "";
    return change ? `${run.settings.objectives[index]?.name} ${change}${interval}` : [];
  });
  return `- ${describeStep(step)}${changes.length > 0 ? ` (${changes.join("; ")})` : ""}`;
}

function meansRemark(run: Run, { improvement, seedFitness, winnerFitness }: Judgement): string[] {
  const differs = run.settings.objectives.some(({ name, direction }, index) => {
    const ofMeans = percentGain(winnerFitness[index] ?? 0, seedFitness[index] ?? 0, direction);
    const gain = improvement[name]?.percent ?? null;
    return ofMeans !== null && gain !== null && Math.abs(ofMeans - gain) > ROUNDING;
  });
  return differs ? ["The gain compares runs in pairs, so it differs from that of the two means."] : [];
}

/** More cases than a reader would go through are left to the report. */
function caseLines({ cases = {} }: Judgement): string[] {
  const lines = Object.entries(cases).map(
    ([name, gains]) => `${name}: ${Object.values(gains).map(formatGain).join("; ")}`,
  );
  return lines.length > MAX_CASES_LISTED ? [] : lines;
}

/** The search's figures rest on a few runs each, so verification may find that together they promised too much or too little. */
function stepsTitle(run: Run, winner: Variant, { improvement }: Judgement): string {
  const searched = vsSeed(run, winner);
  const isOff = run.settings.objectives.some(({ name }, index) => {
    const [gain, { ci_low: low = null, ci_high: high = null } = {}] = [searched[index] ?? null, improvement[name]];
    return gain !== null && low !== null && high !== null && (gain < low - ROUNDING || gain > high + ROUNDING);
  });
  return isOff
    ? "Steps, with rough figures from the search, which do not add up to the verified gain:"
    : "Steps, each compared with the one before during the search:";
}

/** One commit with the winner's diff, and a message that a maintainer can judge it by. */
export async function commitResult(run: Run, judgement: Judgement, signal: AbortSignal): Promise<string> {
  const { goal, objectives } = run.settings;
  const { improvement, checks, movedMetrics = [] } = judgement;
  const isNoisy = Object.values(improvement).every((gain) => gain.ci_low !== gain.ci_high);
  const winner = variantById(run.db, judgement.winnerId);
  const steps = stepsTo(run, winner);
  const { tree, parent, leftOut } = await placeResult(run, await resultTree(run, winner.commit, signal));
  const listed = (title: string, lines: readonly string[]): string[] => (lines.length > 0 ? [title, ...lines] : []);
  const bullets = (lines: readonly string[]): string[] => lines.map((line) => `- ${oneLine(line, 600)}`);
  const [subject = "", ...remarks] = (judgement.message ?? "").trim().split(/\r?\n/);
  const reason = judgement.reason
    .replaceAll(`${winner.branch} beat the seed`, "It beat the original code")
    .replace(describeMoves(movedMetrics), "");
  const paragraphs = [
    ...remarks
      .join("\n")
      .split(/\n\s*\n/)
      .map((paragraph) => paragraph.split(LIST_ITEM).flatMap((text) => oneLine(text, 2000) || [])),
    goal ? [`Aim: ${oneLine(goal, 600)}`] : [],
    [
      `Before: ${formatFitness(judgement.seedFitness, objectives, null, isNoisy)}`,
      `After: ${formatFitness(judgement.winnerFitness, objectives, null, isNoisy)}`,
      ...Object.entries(improvement).flatMap(([name, gain]) =>
        gain.percent === null ? [] : `Gain in ${name}: ${formatGain(gain)}`,
      ),
      ...meansRemark(run, judgement),
    ],
    listed("Gain by case:", bullets(caseLines(judgement))),
    listed(
      stepsTitle(run, winner, judgement),
      steps.slice(-MAX_STEPS_LISTED).map((step) => stepLine(run, step)),
    ),
    listed("Other metrics that moved:", bullets(movedMetrics.map(describeMove))),
    checks?.length === 0
      ? ["Only the benchmark itself checked that the result is correct."]
      : listed("Checked by:", bullets(checks ?? [])),
    leftOut.length > 0
      ? [`Used for measuring and checking, but not committed: ${oneLine(leftOut.join(", "), 600)}`]
      : [],
    [`Evo run ${run.id}: ${judgement.verdict}. ${reason}`, ...judgement.flags.map((flag) => `Flagged: ${flag}`)],
  ];
  const body = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.map(wrapped).join("\n"));
  const message = [oneLine(subject, 2 * SUBJECT_LENGTH) || subjectOf(run, steps), ...body].join("\n\n");
  return commitTree(run.repo.root, { tree, parents: [parent], message });
}
