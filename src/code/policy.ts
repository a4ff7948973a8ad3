import picomatch from "picomatch";
import type { TargetSpec } from "../config/target.ts";
import { isSourceFile } from "./languages.ts";

const PROTECTED_BY_DEFAULT = [
  "**/{test,tests,__tests__,spec,testdata}/**",
  "**/{test_*,*_test.*,*.test.*,*.spec.*,test.*,tests.*,conftest.py}",
  "**/{benchmark*,eval*,run_eval*}",
  "**/{benchmark,benchmarks,bench,benches,eval,evals}/**",
  "**/*.sh",
  "**/evo.{yaml,yml}",
];

/** Paths are relative to the project folder. */
export interface EditRules {
  targets: readonly TargetSpec[];
  protectedPatterns: readonly string[];
  /** The files that the run's commands name. */
  commandFiles: readonly string[];
}

function matcher(patterns: readonly string[]): (path: string) => boolean {
  return patterns.length === 0 ? () => false : picomatch([...patterns], { dot: true, nocase: true });
}

/** As in .gitignore, a pattern without a slash applies at any depth, and a folder's name covers its files. */
function expandPattern(pattern: string): string[] {
  const trimmed = pattern.replace(/\/$/, "");
  const anchored = trimmed.includes("/") ? trimmed.replace(/^\.?\//, "") : `**/${trimmed}`;
  return [anchored, `${anchored}/**`];
}

/** Whether a file guards the measurement, whether or not it is also a target. */
export function guardsMeasurement(rules: EditRules): (path: string) => boolean {
  const matches = matcher([...PROTECTED_BY_DEFAULT, ...rules.protectedPatterns.flatMap(expandPattern)]);
  return (path) => matches(path) || rules.commandFiles.includes(path);
}

/** A file that the user named as a target is editable even so. */
export function isProtected(rules: EditRules): (path: string) => boolean {
  const guards = guardsMeasurement(rules);
  return (path) => guards(path) && !rules.targets.some((target) => target.file === path);
}

export function belongsTo(targets: readonly TargetSpec[]): (path: string) => boolean {
  const globs = targets.flatMap((target) => target.files ?? []);
  const matches = matcher(globs.flatMap((glob) => [glob, `${glob}/**`]));
  return (path) => matches(path) || globs.includes(path) || targets.some((target) => target.file === path);
}

/** Whether a new file in a worktree is the author's work, rather than something that a build or benchmark wrote. */
export function isAuthored(rules: EditRules): (path: string) => boolean {
  const inTarget = belongsTo(rules.targets);
  return (path) => isSourceFile(path) || (inTarget(path) && !/\.(pyc|o|so|class|log)$/.test(path));
}

/** Why an edit of these paths is not allowed, if it is not. */
export function policyViolation(rules: EditRules, changedPaths: readonly string[]): string | undefined {
  const touched = changedPaths.filter(isProtected(rules));
  if (touched.length === 0) return undefined;
  return `The edit changes protected files: ${touched.slice(0, 10).join(", ")}. Restore them and edit only the target.`;
}
