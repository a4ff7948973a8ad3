import { oneLine } from "../base/clip.ts";
import type { Operation, StructuralOp } from "../search/operations.ts";
import { type Entry, fitSections, type Section } from "./layout.ts";

const BRIEF_BYTES = 12_000;
const CODE_BYTES = 24_000;
const DIRECTIONS_BYTES = 1024 * 1024;

const OPERATION_MEANING: Record<Operation, string> = {
  mutate:
    "Improve the target. One item may hold several related edits, but keep unrelated ideas apart, so that each shows what it gave.",
  crossover: "Bring what is better in the other parent into the code you start from, and keep what is better here.",
  structural: "Change the design, not just the details.",
  synergy: "Make one program that has the gains of all the parents. Git has merged what it could.",
};

const STRUCTURAL_MEANING: Record<StructuralOp, string> = {
  insert: "add a step, such as a filter or a precomputation, that lets later steps do less",
  merge: "fuse steps or passes that walk the same data",
  decouple: "separate concerns that are tangled, so that each can use the method that suits it",
  split: "divide one step into parts that can be solved better apart",
  extract: "pull repeated work out into one shared place",
  parallelize: "do independent work at once: threads, vectors or batches",
  pipeline: "stream data through the steps instead of finishing each before the next",
  stratify: "treat easy and hard cases differently, with a cheap path for the common one",
  cache: "keep results that are computed more than once",
};

/** For an author who chooses what to edit, and mostly wins. */
const LARGE_STEP =
  "Take a large step: make every edit that you are confident of, in the target and in other hot code, and change the design if that has the higher ceiling. " +
  "Small steps cost an evaluation each, and noise hides them. Keep apart only an idea that may lose.";

export function describeOperation(
  operation: Operation,
  structuralOp: StructuralOp | null,
  isFreeToChoose = false,
): string {
  const how = structuralOp
    ? ` Consider "${structuralOp}": ${STRUCTURAL_MEANING[structuralOp]}. If that cannot help these objectives, make the change of design that can.`
    : "";
  return `Suggested operation: ${operation}. ${isFreeToChoose && operation === "mutate" ? LARGE_STEP : OPERATION_MEANING[operation]}${how}`;
}

type Part =
  | "goal"
  | "task"
  | "directions"
  | "notes"
  | "rules"
  | "commands"
  | "profile"
  | "code"
  | "context"
  | "otherParents"
  | "siblings"
  | "feedback"
  | "variants"
  | "failures"
  | "lessons"
  | "genes"
  | "papers"
  | "earlierRuns";

/** In the order of reading: what to do, within which limits, on what code, and what is known already. */
const LAYOUT: readonly (Omit<Section, "entries"> & { part: Part })[] = [
  { part: "goal", title: "Goal", weight: 4, showAll: true },
  { part: "task", title: "Your task", weight: 4, showAll: true },
  { part: "directions", title: "Directions from the user", weight: 4, showAll: true },
  { part: "notes", title: "Notes from people on this project", weight: 6, showAll: true },
  { part: "rules", title: "Rules", weight: 4, showAll: true },
  { part: "commands", title: "How it is measured", weight: 3, showAll: true },
  { part: "profile", title: "The profile", weight: 8, showAll: true },
  { part: "code", title: "The code you start from", weight: 1, showAll: true },
  { part: "context", title: "Around the target", weight: 4 },
  { part: "otherParents", title: "The other parent", weight: 6, showAll: true },
  { part: "siblings", title: "Already tried on this parent", weight: 3 },
  { part: "feedback", title: "Feedback", weight: 3, showAll: true },
  { part: "variants", title: "Other variants of this target", weight: 4, showAll: true },
  { part: "failures", title: "Common failures", weight: 2 },
  { part: "lessons", title: "Lessons", weight: 4 },
  { part: "genes", title: "Strategies that may apply", weight: 3 },
  { part: "papers", title: "Papers that may apply", weight: 2 },
  { part: "earlierRuns", title: "From earlier runs", weight: 2 },
];

export type Brief = Partial<Record<Part, readonly Entry[]>>;

/** At most 12 KB. The target's code and the user's own words have room of their own, so that nothing crowds them out. */
export function renderBrief(branch: string, brief: Brief): string {
  const title = `# Brief for ${oneLine(branch, 400)}`;
  const sections = LAYOUT.map((section) => ({ ...section, entries: brief[section.part] ?? [] }));
  const fitted = (isChosen: (part: Part) => boolean, room: number): string[] =>
    fitSections(
      sections.map((section) => (isChosen(section.part) ? section : { ...section, entries: [] })),
      room,
    );
  const prose = fitted(
    (part) => part !== "code" && part !== "directions",
    BRIEF_BYTES - Buffer.byteLength(`${title}\n`),
  );
  const code = fitted((part) => part === "code", CODE_BYTES);
  const directions = fitted((part) => part === "directions", DIRECTIONS_BYTES);
  return `${title}${prose.map((text, index) => text || code[index] || directions[index]).join("")}\n`;
}
