import { oneLine } from "../../base/clip.ts";
import { EvoError } from "../../base/errors.ts";
import type { TargetSpec } from "../../config/target.ts";
import {
  belongsTo,
  type EditRules,
  isCompiled,
  isLoadedByName,
  isProtected,
  matchesGlobs,
  namedByTargets,
} from "../policy.ts";
import { inlineTests } from "./inline-tests.ts";
import { blockViolation, signatureViolation } from "./policy-content.ts";
import { type Surroundings, shadowedBy } from "./shadowing.ts";

export interface Scope {
  /** The targets whose files the item may edit. */
  targets: readonly TargetSpec[];
  structural: boolean;
  /** Globs within which files may be changed, added and deleted, whatever the operation. */
  editable?: readonly string[] | undefined;
}

export interface FileEdit {
  /** Relative to the project folder. */
  path: string;
  kind: "added" | "changed" | "deleted";
  /** Whether it is now a symbolic link or a submodule. */
  isLink: boolean;
}

export interface FileTexts {
  before: string | undefined;
  after: string | undefined;
  inSeed: boolean;
}

/** What costs a git process, so it is asked for at most once, and only when a rule needs it. */
export interface Evidence {
  texts: (paths: readonly string[]) => Promise<FileTexts[]>;
  surroundings: (added: readonly string[]) => Promise<Surroundings>;
}

export interface Violation {
  path: string;
  /** The rule and the remedy, worded to follow the path. */
  problem: string;
}

function listFilesOf({ targets, editable = [] }: Scope): string {
  const others = namedByTargets(targets).filter((path) => !matchesGlobs(editable)(path));
  return oneLine([...editable, ...others].join(", "), 300);
}

/** What an item may edit, for its brief. */
export function describeScope(scope: Scope): string {
  const shared =
    "Where a file has EVOLVE-BLOCK markers, edit only between them. Test and benchmark files are protected. Inside a source file you may add tests, but not change those that are there.";
  if (scope.editable)
    return `Edit, add, rename or delete any file that matches ${listFilesOf(scope)}. The target only says where to look first. ${shared}`;
  if (scope.structural) {
    return `Edit, rename or delete ${listFilesOf(scope)}, and add source files, or with \`git add\` data files, but none that tools load by name (conftest.py) or that shadow a module. ${shared}`;
  }
  const functions = scope.targets.flatMap((target) => target.function || []).join(" and ");
  const kept =
    functions && ` Keep the signature of ${functions}, unless it is private to its file; helpers and imports are fine.`;
  return `Edit only ${listFilesOf(scope)}, and source files that earlier variants added.${kept} ${shared}`;
}

function pathRules(rules: EditRules, scope: Scope): (edit: FileEdit) => string | undefined {
  const [guarded, inScope, named] = [
    isProtected(rules),
    belongsTo(scope.targets, scope.editable),
    namedByTargets(scope.targets),
  ];
  return ({ path, kind, isLink }) => {
    const undo = kind === "added" ? "Remove it" : "Restore it";
    if (kind === "added" && !named.includes(path) && isLoadedByName(path))
      return "is a new file that tools load by its name alone. Remove it.";
    if (guarded(path)) return `is protected, since the measurement relies on it. ${undo}.`;
    if (isLink) return `is a symbolic link or a submodule, which an edit may not make or change. ${undo}.`;
    if (path.startsWith("../")) return `is outside the project folder. ${undo}.`;
    if (kind === "deleted" && !scope.structural && !scope.editable)
      return "is deleted or renamed, which only a structural edit may do. Restore it.";
    if (kind !== "added") return undefined;
    if (isCompiled(path)) return "is a compiled file. Remove it, and let the build make it.";
    if (inScope(path) || scope.structural) return undefined;
    const rule = scope.editable ? "outside what is editable" : "which only a structural edit may add";
    return `is a new file, ${rule}. Remove it, and put the code in ${listFilesOf(scope)}.`;
  };
}

async function contentProblem(scope: Scope, path: string, texts: FileTexts): Promise<string | undefined> {
  const { before = "", after, inSeed } = texts;
  const allowed = scope.editable ? "editable files" : scope.structural ? "targets" : "item's target";
  // What is not in the seed, an ancestor added.
  if (inSeed && !belongsTo(scope.targets, scope.editable)(path))
    return `is outside the ${allowed}. Restore it, and edit only ${listFilesOf(scope)}.`;
  let problem = blockViolation(before, after);
  if (scope.structural || scope.editable || after === undefined) return problem;
  try {
    for (const target of scope.targets.filter(({ file }) => file === path))
      problem ??= await signatureViolation(target, before, after);
  } catch (error) {
    if (!(error instanceof EvoError)) throw error;
    return `cannot be checked: ${error.message}`;
  }
  return problem;
}

/** Each file's first test that stands in no file of the edit any more. A test may move, and new ones are welcome. */
async function lostTests(
  paths: readonly string[],
  texts: readonly FileTexts[],
  addedTexts: () => Promise<FileTexts[]>,
): Promise<[string, string][]> {
  const lost: [string, string][] = [];
  for (const [index, path] of paths.entries()) {
    const { before = "", after = "" } = texts[index] ?? {};
    const missingFrom = async (tests: readonly string[], holders: readonly string[]): Promise<string[]> => {
      const present = (await Promise.all(holders.map((text) => inlineTests(path, text)))).flat();
      return tests.filter((test) => !present.includes(test));
    };
    const tests = await inlineTests(path, before);
    const missing = tests.length > 0 ? await missingFrom(tests, [after]) : [];
    if (missing.length === 0) continue;
    const [gone] = await missingFrom(
      missing,
      [...texts, ...(await addedTexts())].map((file) => file.after ?? ""),
    );
    if (gone) lost.push([path, gone]);
  }
  return lost;
}

/** The first rule that each edited file breaks. */
export async function judgeEdit(
  rules: EditRules,
  scope: Scope,
  edits: readonly FileEdit[],
  evidence: Evidence,
): Promise<Violation[]> {
  const byPath = pathRules(rules, scope);
  const problems = new Map(edits.map((edit) => [edit.path, byPath(edit)]));
  const passed = edits.filter(({ path }) => !problems.get(path));
  const existing = passed.filter(({ kind }) => kind !== "added").map(({ path }) => path);
  const added = passed.filter(({ kind }) => kind === "added");
  const texts = existing.length > 0 ? await evidence.texts(existing) : [];
  for (const [index, path] of existing.entries()) {
    const file = texts[index];
    if (file) problems.set(path, await contentProblem(scope, path, file));
  }
  const lost = await lostTests(existing, texts, () => evidence.texts(added.map(({ path }) => path)));
  for (const [path, test] of lost)
    if (!problems.get(path))
      problems.set(
        path,
        `has a test in it changed or removed, at '${oneLine(test, 80)}'. Restore that, as tests are protected.`,
      );
  if (added.length > 0) {
    const around = await evidence.surroundings(added.map(({ path }) => path));
    for (const { path } of added) {
      const hidden = shadowedBy(path, around);
      if (hidden) problems.set(path, `would shadow ${hidden}. Give it another name.`);
    }
  }
  return [...problems].flatMap(([path, problem]) => (problem ? [{ path, problem }] : []));
}
