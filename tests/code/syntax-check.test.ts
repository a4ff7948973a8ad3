import { expect, test } from "vitest";
import { findSyntaxError, hasParseErrors } from "../../src/code/syntax-check.ts";

const check = (path, text, { parent = "", python = "python3" } = {}) =>
  findSyntaxError({ path, content: Buffer.from(text), parent: async () => Buffer.from(parent), python: () => python });

test.each([
  ["a.py", "x = 1\r\ndef f(:\r\n  pass\r\n", "def f(:"],
  ["a.js", "import x from 'y';\nlet a = (1 +;\n", "let a = (1 +;"],
  ["a.cjs", "with (a) {}\nlet a = (1 +;\n", "let a = (1 +;"],
])("names the line and text of an error in %s", async (path, text, offending) => {
  expect(await check(path, text)).toEqual({ line: 2, text: offending, message: expect.stringMatching(/^SyntaxError/) });
});

test("passes valid code that the grammar does not know", async () => {
  const text = "def f():\n    x = (a.\n  b)\n    return (1 +\n2)\n";
  expect(await hasParseErrors("a.py", text)).toBe(true);
  expect(await check("a.py", text)).toBeUndefined();
});

test("says nothing without a sound parent, a tool, or for a compiled language", async () => {
  expect(await check("a.py", "def f(:", { parent: "def g(:" })).toBeUndefined();
  expect(await check("a.js", "let a = (<b/>;", { parent: "let a = <b/>;" })).toBeUndefined();
  expect(await check("a.py", "def f(:", { python: "" })).toBeUndefined();
  expect(await check("a.c", "int f( {")).toBeUndefined();
});
