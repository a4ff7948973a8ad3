import { expect } from "vitest";
import { findSymbols } from "../../src/code/symbols.ts";

/** Checks that a name finds exactly the ranges written between « and », with either line ending. */
export async function expectMarkedRanges(path: string, name: string, source: string) {
  for (const marked of [source, source.replaceAll("\n", "\r\n")]) {
    const text = marked.replace(/[«»]/g, "");
    const found = await findSymbols(path, text, name);
    expect(found.map(({ start, end }) => text.slice(start, end))).toEqual(marked.match(/(?<=«)[^»]*/g) ?? []);
  }
}
