import type { TargetSpec } from "../config/target.ts";
import { findEvolveBlocks } from "./blocks.ts";
import { findSymbols, listSymbols } from "./symbols.ts";

const MAX_NAMES_LISTED = 20;

export interface CodeRange {
  start: number;
  end: number;
  startLine: number;
  endLine: number;
}

/** The parts of its file that a target stands for. Empty when its function is not there. */
export async function targetRanges(target: TargetSpec, text: string): Promise<CodeRange[]> {
  if (target.function) return findSymbols(target.file, text, target.function);
  const blocks = findEvolveBlocks(text);
  return blocks.length > 0 ? blocks : [{ start: 0, end: text.length, startLine: 1, endLine: text.split("\n").length }];
}

/** Why a target is not in this text of its file, if it is not. */
export async function whyMissing(target: TargetSpec, text: string): Promise<string | undefined> {
  if ((await targetRanges(target, text)).length > 0) return undefined;
  const names = [...new Set((await listSymbols(target.file, text)).map((symbol) => symbol.qualifiedName))];
  const defined = names.length > 0 ? ` It defines: ${names.slice(0, MAX_NAMES_LISTED).join(", ")}.` : "";
  return `${target.file} does not define '${target.function}'.${defined}`;
}
