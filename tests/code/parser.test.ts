import { expect, test } from "vitest";
import { MAX_PARSED_CHARACTERS, withTree } from "../../src/code/parser.ts";

test("offsets index the string, past accents and emoji", async () => {
  const text = 's = "é😀"; n = 42';
  const start = await withTree("a.py", text, (root) => root.descendantsOfType("integer")[0]?.startIndex);
  expect(start).toBe(text.indexOf("42"));
});

test("languages load side by side", async () => {
  const parsed = ["a.go", "a.rs", "a.cu", "a.c"].map((path) =>
    withTree(path, "", (root, language) => [language, root.type]),
  );
  expect(await Promise.all(parsed)).toEqual([
    ["go", "source_file"],
    ["rust", "source_file"],
    ["cuda", "translation_unit"],
    ["c", "translation_unit"],
  ]);
});

test("no grammar, or too much text, gives undefined", async () => {
  expect(await withTree("a.jl", "f(x) = x", () => true)).toBeUndefined();
  expect(await withTree("a.py", " ".repeat(MAX_PARSED_CHARACTERS), () => true)).toBe(true);
  expect(await withTree("a.py", " ".repeat(MAX_PARSED_CHARACTERS + 1), () => true)).toBeUndefined();
});

test("deep nesting and a heap of unclosed comments give undefined, and the parser still works", async () => {
  const nested = (depth: number) => `x = ${"[".repeat(depth)}${"]".repeat(depth)}`;
  expect(await withTree("a.js", nested(900), () => true)).toBe(true);
  expect(await withTree("a.js", nested(1100), () => true)).toBeUndefined();
  expect(await withTree("a.c", "/* a ".repeat(20_000), () => true)).toBeUndefined();
  const text = `int a[] = {${"1, ".repeat(5000)}};`;
  expect(await withTree("a.c", text, (root) => root.text)).toBe(text);
});
