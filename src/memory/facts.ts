import type { Fitness, Objective } from "../search/objectives.ts";
import { oneLine } from "../text/clip.ts";
import { formatFitness } from "../text/numbers.ts";

/** What is known of one variant, as memory and briefs tell it. */
export interface Fact {
  branch: string;
  status: string;
  summary: string | null;
  fitness: Fitness | null;
  parentFitness: Fitness | null;
  reason: string | null;
}

export function describeFact(fact: Fact, objectives: readonly Objective[]): string {
  const result = fact.fitness
    ? formatFitness(fact.fitness, objectives, fact.parentFitness)
    : [fact.status, fact.reason && oneLine(fact.reason)].filter(Boolean).join(": ");
  return `- \`${fact.branch}\`${fact.summary ? ` "${oneLine(fact.summary)}"` : ""}: ${result}`;
}

const NAMES_AN_ERROR = /\b\w*(error|exception)\b.*\S|panicked at|assert.*fail/i;

/** A failure without its particulars, so that failures of one kind can be counted together. */
export function failureCause(reason: string, feedback: string | null): string {
  const line = feedback
    ?.split("\n")
    .find((text) => NAMES_AN_ERROR.test(text.slice(0, 300)) && !/^\s*(throw|raise|at) /.test(text));
  const detail = line?.slice(0, 300).replace(/\S*[/\\]\S+|\b0x[\da-f]+\b|(?<![\w.])\d[\d.]*/gi, "…");
  const [firstSentence = ""] = reason.split(/(?<=\.) /);
  return oneLine([firstSentence.replace(/gen-\d+\/\S+|\d+\.\d+/g, "…"), detail].filter(Boolean).join(" "));
}
