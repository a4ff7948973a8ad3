import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { oneLine } from "../../base/clip.ts";
import type { TargetSpec } from "../../config/target.ts";
import { toProjectPath } from "../../git/repository.ts";
import { angleFor } from "../../memory/angles.ts";
import { type Brief, describeOperation, renderBrief } from "../../memory/brief.ts";
import { describeFact } from "../../memory/facts.ts";
import type { Entry } from "../../memory/layout.ts";
import { inTurns, type ReadFile, readFolder, recall } from "../../memory/recall.ts";
import type { Operation } from "../../search/operations.ts";
import { isUnclear } from "../../stats/paired.ts";
import { searchPapers, termsOf } from "../../store/papers.ts";
import { olderSiblings } from "../../store/siblings.ts";
import { recentOfTarget, targetIdsOf, type Variant, variantById } from "../../store/variants.ts";
import { briefOnCases } from "../cases/brief.ts";
import { geneEntries } from "../genes/offer.ts";
import { repairEntries } from "../genes/preset.ts";
import { clearGains } from "../run/gains.ts";
import { memoryRoot, type Run, targetSpecs, variantFolder } from "../run/run.ts";
import { profileOf } from "../targets/profiles.ts";
import { codeParts } from "./code.ts";
import { factOf, failureLines } from "./experience.ts";
import { natureOfTarget } from "./fit.ts";
import { hotFunctions, profileEntries } from "./profile.ts";
import { bullet, commandEntries, goalEntries, ruleEntries } from "./setting.ts";

const MAX_SIBLINGS = 60;
const RECENT_FAILURES = 5;
const MAX_PAPERS = 3;
const STEM_LENGTH = 5;
const LONGEST_BULLET = 1000;

export function briefPath(run: Run, variant: Variant): string {
  return join(variantFolder(run, variant), "brief.md");
}

function angleEntries(
  run: Run,
  item: Variant,
  parent: Variant,
  siblings: readonly Variant[],
  numeric: boolean,
): Entry[] {
  if (item.operation === "synergy") {
    const files = item.conflicts.map((path) => `\`${toProjectPath(run.repo, path)}\``).join(", ");
    return files
      ? bullet(
          "Conflicts",
          `${files}. These hold your parent's version, without markers. Work the other parent's changes into them, and keep the gains of both.`,
        )
      : [
          "- The plain merge is a program that was measured already. Find a change that makes the targets help each other.",
        ];
  }
  // The profile is better evidence than any angle.
  if (item.operation !== "structural" && siblings.length === 0 && profileOf(run, parent)) return [];
  const structural = item.operation === "structural";
  const alike = siblings.filter(({ operation }) => (operation === "structural") === structural).length;
  // Past the siblings that are read, the count would stand still.
  const angle = angleFor(structural, parent.id, siblings.length < MAX_SIBLINGS ? alike : item.id, numeric);
  return bullet(
    "Your angle",
    `${angle} Other authors get other angles. Leave yours if it does not suit this code or the user's directions.`,
  );
}

/** Whole, however long. One of several lines is set apart, so that it cannot pass for the brief's own headings. */
function directionEntries({ settings: { directions, system_message } }: Run): Entry[] {
  return [...directions, system_message ?? ""].flatMap((text): Entry[] =>
    text.trim().includes("\n") || text.length > LONGEST_BULLET
      ? [{ lead: "Direction:", verbatim: text.trim() }]
      : bullet("Direction", text),
  );
}

function targetEntries(target: TargetSpec): Entry[] {
  const place = `${target.function ? `\`${target.function}\` in ` : ""}\`${target.file}\``;
  return [...bullet("Target", [place, target.description].filter(Boolean).join(". ")), ...bullet("Hint", target.hint)];
}

/** The latest and the best in turns, so that both outlast a cut. */
function siblingEntries(run: Run, siblings: readonly Variant[]): Entry[] {
  const tried = siblings.filter(({ status }) => status !== "open" && status !== "abandoned");
  const gain = (sibling: Variant): number => Math.max(...clearGains(run, sibling));
  const best = tried.filter(({ fitness }) => fitness).sort((a, b) => gain(b) - gain(a));
  const facts = [...new Set(inTurns([tried, best]))].map((sibling) => factOf(run, sibling));
  const listed = (lead: string, unclear: boolean): string[] => {
    const lines = facts
      .filter((fact) => isUnclear(fact.differences) === unclear)
      .map((fact) => describeFact(fact, run.settings.objectives));
    return lines.length > 0 ? [`${lead}\n`, ...lines] : [];
  };
  return [
    ...listed("These are unclear: the noise hid their effect, and they may well help.", true),
    ...listed("\nDo not repeat these. Changes are against the parent.", false),
  ];
}

function feedbackEntries(run: Run, item: Variant, parent: Variant): Entry[] {
  const failed = recentOfTarget(run.db, run.id, item.targetId ?? "", RECENT_FAILURES + run.settings.pop_size).find(
    ({ status, feedback }) => status === "failed" && feedback,
  );
  return [
    { lead: "What the benchmark said of the parent:", verbatim: parent.feedback ?? "" },
    {
      lead: `Output of the latest failure, \`${failed?.branch}\`:`,
      verbatim: failed?.feedback ?? "",
    },
  ].filter(({ verbatim }) => verbatim.trim() !== "");
}

/** One shared word is chance, so a paper must share two with what is said of the targets. */
function paperEntries(run: Run, targets: readonly TargetSpec[]): Entry[] {
  const about = [
    ...targets.flatMap((target) => [target.function, target.id, target.description, target.hint]),
    run.settings.goal,
  ].join(" ");
  const stems = (text: string): Set<string> => new Set(termsOf(text).map((term) => term.slice(0, STEM_LENGTH)));
  const wanted = stems(about);
  return searchPapers(run.db, about, 3 * MAX_PAPERS)
    .filter(
      ({ title, abstract }) =>
        [...stems(`${title} ${abstract}`)].filter((stem) => wanted.has(stem)).length >= Math.min(2, wanted.size),
    )
    .slice(0, MAX_PAPERS)
    .map(({ id, title, abstract }) => `- ${oneLine(title)} (${oneLine(id)}): ${oneLine(abstract, 500)}`);
}

async function memoryParts(run: Run, targets: readonly TargetSpec[]): Promise<Brief> {
  const root = memoryRoot(run);
  const known = await run.session.remembered(`memory ${root}`, async () => new Map<string, ReadFile>());
  const specs = targetSpecs(run);
  const lineage = new Set(targets);
  for (const { derived_from } of lineage)
    for (const spec of specs) if (derived_from?.includes(spec.id)) lineage.add(spec);
  const { notes, lessons, earlierRuns } = recall(readFolder(root, known), [...lineage], run.id);
  return {
    notes: notes.map(({ path, text }) => ({
      lead: `From \`${oneLine(`${run.memoryDir}/${path}`)}\`:`,
      verbatim: text,
    })),
    failures: inTurns([...lineage].map(({ id }) => failureLines(run, id))),
    lessons,
    earlierRuns,
  };
}

async function composeBrief(run: Run, item: Variant, operation: Operation, parent: Variant): Promise<Brief> {
  if (!item.needsEdit) {
    const parents = item.parents.map((id) =>
      describeFact(factOf(run, variantById(run.db, id)), run.settings.objectives),
    );
    const task = [
      "No edit needed: this variant is already made. Have it measured as it is. It comes from:\n",
      ...parents,
    ];
    return { task, commands: await commandEntries(run, item, targetSpecs(run)) };
  }
  const targets = targetSpecs(run).filter(({ id }) => targetIdsOf(item).includes(id));
  const { numeric } = await natureOfTarget(run, targets[0]?.id);
  const siblings = olderSiblings(run.db, item, MAX_SIBLINGS);
  return {
    goal: goalEntries(run, parent),
    task: [
      ...(repairEntries(run, item) ?? [
        `${describeOperation(operation, item.structuralOp, Boolean(run.settings.editable))}\n`,
        ...angleEntries(run, item, parent, siblings, numeric),
      ]),
      ...targets.flatMap(targetEntries),
    ],
    directions: directionEntries(run),
    profile: profileEntries(run, parent),
    rules: ruleEntries(run, item),
    commands: await commandEntries(run, item, targets),
    siblings: siblingEntries(run, siblings),
    feedback: feedbackEntries(run, item, parent),
    genes: geneEntries(run, item, targets, hotFunctions(run, parent)),
    papers: paperEntries(run, targets),
    ...(await codeParts(run, item, targets)),
    ...(await memoryParts(run, targets)),
  };
}

/** Do not hold the item's worktree lock: a brief for Python code sets the worktree up if there is none. */
export async function writeBrief(run: Run, item: Variant): Promise<void> {
  const [parentId] = item.parents;
  if (parentId === undefined || item.operation === "seed") return;
  const usual = await composeBrief(run, item, item.operation, variantById(run.db, parentId));
  const brief = run.settings.per_case ? await briefOnCases(run, item, usual) : usual;
  const path = briefPath(run, item);
  mkdirSync(variantFolder(run, item), { recursive: true });
  writeFileSync(`${path}.tmp`, renderBrief(item.branch, brief));
  renameSync(`${path}.tmp`, path);
}
