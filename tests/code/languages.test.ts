import { expect, test } from "vitest";
import { isSourceFile, languageOf } from "../../src/code/languages.ts";

test.each([
  ["src/a.PY", "python"],
  ["a.mjs", "javascript"],
  ["a.jsx", "javascript"],
  ["a.cts", "typescript"],
  ["a.tsx", "tsx"],
  ["a.c", "c"],
  ["a.Hpp", "cpp"],
  ["a.cuh", "cuda"],
  ["a.rs", "rust"],
  ["a.go", "go"],
  ["A.java", "java"],
  ["a.jl", undefined],
  ["a.py/notes", undefined],
  ["a.constructor", undefined],
])("%s is in %s", (path, language) => expect(languageOf(path)).toBe(language));

test("source files are told from data, logs and build output", () => {
  const sources = ["a.py", "run.sh", "a.jl", "a.rb", "solver.F90", "a.zig", "q.sql", "a.wgsl"];
  const others = ["a.csv", "a.json", "run.log", "a.o", "a.d", "a.pyc", "a.min.js", "a.js.map", "a"];
  expect([...sources, ...others].filter(isSourceFile)).toEqual(sources);
});
