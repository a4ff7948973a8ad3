import { expect, test } from "vitest";
import { canonicalForm } from "../../src/code/canonical.ts";

const form = async (extension, text) => (await canonicalForm(`a.${extension}`, Buffer.from(text))) ?? text;

test.each([
  ["py", "def f(a):\n    return [a,1]\n", "\uFEFF# Note: hi\r\ndef f( a ):  # x\r\n\r\n  # y\r\n  return [a,\r\n 1]"],
  ["js", "function f(){return 1;}", "/** Why. */\nfunction f() {\n  return 1; // one\n}\n"],
  ["c", "#include <a.h>\nint f(){return 1;}\n", "#include <a.h>\nint f()\n{ /* x */\n  return 1;\n}\n"],
  ["go", "package a\nfunc f() int { return 1 }\n", "package a\n\n// f is one.\nfunc f() int {\n\treturn 1\n}\n"],
  ["rs", "fn f()->u8{1}", "// x\nfn f() -> u8 {\n    1\n}\n"],
  ["java", "class A{int x;}", "class A {\n  // x\n  int x;\n}\n"],
])("the same %s: %j", async (extension, a, b) => {
  expect(await form(extension, a)).toBe(await form(extension, b));
});

test.each([
  ["py", "if a:\n  b\n  c\n", "if a:\n  b\nc\n"],
  ["py", "a\nb\n", "a\n  b\n"],
  ["py", "x = 1\n", "x =\n1\n"],
  ["py", "f'{x=}'", "f'{x = }'"],
  ["py", '"""a"""', '"""b"""'],
  ["py", "#!/bin/python\nx\n", "#!/bin/python\r\nx\r\n"],
  ["py", "# coding: latin1\nx\n", "#\n#\n# coding: latin1\nx\n"],
  ["py", "x = 1", "x = 1 # tune: 1..4"],
  ["py", "x", "# cython: boundscheck=False\nx"],
  ["py", "def (", "def  ("],
  ["js", "function f(){return 1}", "function f(){return\n1}"],
  ["js", "function f(){return /**/ 1}", "function f(){return /*\n*/ 1}"],
  ["js", "a++\nb", "a\n++b"],
  ["js", "`a b`", "`a  b`"],
  ["js", "f()", "/*#__PURE__*/f()"],
  ["jsx", "<a>b <c/></a>", "<a>b<c/></a>"],
  ["ts", "f()", '/// <reference path="a" />\nf()'],
  ["c", "#define A(x) x\n", "#define A (x) x\n"],
  ["c", "char *s = STR(a+b);", "char *s = STR(a + b);"],
  ["c", "int a = __LINE__;", "\nint a = __LINE__;"],
  ["go", "package a\nfunc f() {}\n", "package a\n//go:noinline\nfunc f() {}\n"],
  ["go", "// +build a\n\npackage a\n", "// +build a\npackage a\n"],
  ["go", 'package a\n// int a;\nimport "C"\n', 'package a\n// int b;\nimport "C"\n'],
  ["rs", "/// a\nfn f() {}", "/// b\nfn f() {}"],
  ["java", "class A{\n}", "class A{// \\u000a int x;\n}"],
])("different %s: %j and %j", async (extension, a, b) => {
  expect(await form(extension, a)).not.toBe(await form(extension, b));
});
