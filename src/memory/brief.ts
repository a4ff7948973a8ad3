import type { Objective } from "../search/objectives.ts";
import type { Operation, StructuralOp } from "../search/operations.ts";
import { keepStart } from "../text/clip.ts";

const SECTION_BYTES = 2500;

const OPERATION_MEANING: Record<Operation, string> = {
  mutate: "Make one focused change to the target that should improve the objectives. Keep its signature.",
  crossover: "Bring the best ideas of the other parent into this one. Keep the target's signature.",
  structural: "Change the design, not just the details. You may edit all targets and add or rename source files.",
  synergy: "Combine the gains of both parents in one program.",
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

export interface Brief {
  branch: string;
  goal: string | undefined;
  objectives: readonly Objective[];
  parent: string;
  operation: Operation;
  structuralOp: StructuralOp | null;
  directory: string;
  targets: readonly string[];
  otherParentDiff: string;
  directions: readonly string[];
  memory: readonly string[];
}

export function renderBrief(brief: Brief): string {
  const structural = brief.structuralOp
    ? ` Try to ${brief.structuralOp}: ${STRUCTURAL_MEANING[brief.structuralOp]}.`
    : "";
  const sections: [string, string][] = [
    [
      "Goal",
      [brief.goal, ...brief.objectives.map(({ name, direction }) => `- ${direction}imise ${name}`)]
        .filter(Boolean)
        .join("\n"),
    ],
    ["Starting point", brief.parent],
    [`Operation: ${brief.operation}`, OPERATION_MEANING[brief.operation] + structural],
    [`Edit in ${brief.directory}`, brief.targets.join("\n")],
    ["The other parent's changes", brief.otherParentDiff],
    ["Directions from the user", brief.directions.map((direction) => `- ${direction}`).join("\n")],
    ["Memory", brief.memory.join("\n")],
  ];
  const body = sections
    .filter(([, text]) => text)
    .map(([title, text]) => `## ${title}\n\n${keepStart(text, SECTION_BYTES)}`);
  return `${[`# ${brief.branch}`, ...body].join("\n\n")}\n`;
}
