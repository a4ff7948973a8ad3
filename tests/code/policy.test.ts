import fc from "fast-check";
import { expect, test } from "vitest";
import { compilerInputs, isHarnessSource } from "../../src/code/command-files.ts";
import { describeScope, judgeEdit } from "../../src/code/edit-policy/policy-edit.ts";
import { importedNames } from "../../src/code/edit-policy/shadowing.ts";
import { guardsMeasurement, isAuthored, isProtected } from "../../src/code/policy.ts";

const SORT = "def sort(items, reverse=False):\n    return sorted(items)\n";
const marked = (body, head = "LIMIT = 1") => `${head}\n# EVOLVE-BLOCK-START\n${body}\n# EVOLVE-BLOCK-END\ncheck()\n`;
const SEED = {
  "sort.py": SORT,
  "other.py": "X = 1\n",
  "marked.py": marked("x = 1"),
  "score.py": "import os, numpy as np\nfrom sort import sort\n",
  "pkg/__init__.py": "",
  "web/x/index.js": "",
  "web/y.ts": "",
  "main.c": "#include <zlib.h>\n",
};
const TARGETS = [
  { id: "sort", file: "sort.py", function: "sort" },
  { id: "marked", file: "marked.py", files: ["web/**"] },
];
const RULES = { targets: TARGETS, protectedPatterns: [], commandFiles: ["score.py"] };
const MUTATE = { structural: false, targets: TARGETS.slice(0, 1) };
const BLOCKS = { structural: false, targets: TARGETS.slice(1) };
const STRUCTURAL = { structural: true, targets: TARGETS };
const EDITABLE = { ...MUTATE, editable: ["pkg/**"] };

/** A null deletes the file. `inherited` is what ancestors changed. */
async function judge(scope, edit, inherited = {}) {
  const before = { ...SEED, ...inherited };
  const after = { ...before, ...edit };
  const kindOf = (path) => (edit[path] === null ? "deleted" : path in before ? "changed" : "added");
  const edits = Object.keys(edit).map((path) => ({ path, kind: kindOf(path), isLink: false }));
  const violations = await judgeEdit(RULES, scope, edits, {
    texts: async (paths) =>
      paths.map((path) => ({ before: before[path], after: after[path] ?? undefined, inSeed: path in SEED })),
    surroundings: async () => ({
      files: Object.keys(after).flatMap((path) => (after[path] === null ? [] : path.toLowerCase())),
      seedFiles: Object.keys(SEED),
      imported: importedNames(Object.values(SEED).join("\n").split("\n")),
      guards: guardsMeasurement(RULES),
      isInstalled: (name) => name === "pluggy",
    }),
  });
  return violations.map(({ path, problem }) => `${path} ${problem}`).join("\n");
}

test.each([
  ["a helper, an import and a constant", MUTATE, { "sort.py": `import os\nN = 2\ndef aid(): pass\n${SORT}` }],
  ["another default value", MUTATE, { "sort.py": SORT.replace("False", "True") }],
  ["a syntax error, which has its own stage", MUTATE, { "sort.py": "def sort(items, reverse=False\n  return (" }],
  ["an edit inside a block", BLOCKS, { "marked.py": marked("x = 2\ny = 3") }],
  ["a structural rename", STRUCTURAL, { "sort.py": null, "lib/sort.py": "def order(): pass\n" }],
  ["a module turned into a package", STRUCTURAL, { "sort.py": null, "sort/__init__.py": SORT }],
  ["a data file", STRUCTURAL, { "table.csv": "" }],
  [
    "any change within editable",
    EDITABLE,
    { "pkg/table.json": "", "pkg/__init__.py": null, "sort.py": "def sort(a): pass\n" },
  ],
  ["a standard name inside a package", STRUCTURAL, { "pkg/types.py": "" }],
])("allows %s", async (_, scope, edit) => {
  expect(await judge(scope, edit)).toBe("");
});

test.each([
  [MUTATE, { "score.py": "" }, /^score.py is protected/],
  [MUTATE, { "marked.py": marked("x = 2") }, /^marked.py is outside the item's target.*only sort.py/],
  [MUTATE, { "aid.py": "" }, /only a structural edit may add/],
  [MUTATE, { "sort.py": null }, /only a structural edit may do/],
  [MUTATE, { "sort.py": SORT.replace("items,", "items, key,") }, /signature of sort from \(items, reverse=…\)/],
  [MUTATE, { "sort.py": SORT.replace("def sort", "def order") }, /no longer defines sort/],
  [BLOCKS, { "marked.py": marked("x = 1", "LIMIT = 9") }, /outside its evolve blocks, at 'LIMIT = 9'/],
  [BLOCKS, { "marked.py": marked("# EVOLVE-BLOCK-END") }, /markers changed/],
  [STRUCTURAL, { "marked.py": null }, /cannot be deleted/],
  [STRUCTURAL, { "other.py": null }, /outside the targets/],
  [EDITABLE, { "other.py": "" }, /outside the editable files/],
  [EDITABLE, { "aid.py": "" }, /outside what is editable/],
  [EDITABLE, { "pkg/test_sort.py": "" }, /protected/],
  [STRUCTURAL, { "pluggy.py": "" }, /shadow the installed package pluggy/],
  [STRUCTURAL, { "../up.py": "" }, /outside the project/],
])("rejects edit %#", async (scope, edit, reason) => {
  expect(await judge(scope, edit)).toMatch(reason);
});

const BY_NAME = ["conftest.py", "a/SiteCustomize.py", "x.pth", "pytest.ini", ".npmrc", "web/package.json", "build.rs"];
test.each([...BY_NAME, "GNUmakefile", ".gitattributes", "a/node_modules/x/y.json"])(
  "commits and rejects a new %s",
  async (path) => {
    expect(isAuthored(RULES)(path)).toBe(true);
    expect(await judge(STRUCTURAL, { [path]: "" })).toMatch(/load by its name/);
  },
);

const SHADOWS = ["time.py", "Json/__init__.py", "numpy.py", "other/__init__.py", "pkg.py", "lib/sort.py", "Other.py"];
test.each([...SHADOWS, "web/x.js", "web/y.js", "include/stdio.h", "zlib.h"])("rejects %s as a shadow", async (path) => {
  expect(await judge(STRUCTURAL, { [path]: "" })).toMatch(/would shadow/);
});

test("a mutation can go on from a structural ancestor", async () => {
  const inherited = { "sort.py": "def order(a): pass\n", "aid.py": "A = 1\n" };
  expect(await judge(MUTATE, { "sort.py": "def order(a, b): pass\n", "aid.py": "A = 2\n" }, inherited)).toBe("");
});

test("only an exact name unprotects a file", () => {
  const guarded = (files) => isProtected({ ...RULES, targets: [{ id: "t", file: "sort.py", files }] })("score.py");
  expect([guarded(["score.py"]), guarded(["*.py"]), guarded(["SCORE.py"])]).toEqual([false, true, true]);
});

test("letter case never unprotects a file", () => {
  const paths = fc.constantFrom("score.py", "tests/a.py", "benchmark.js", "run_eval.py", "a/go.sh", "evo.yaml");
  const cased = paths.chain((path) => fc.mixedCase(fc.constant(path)));
  fc.assert(fc.property(cased, isProtected(RULES)), { seed: 1 });
});

test("any text may go inside a block, with any line ending, and none outside", async () => {
  const property = fc.asyncProperty(fc.string(), fc.constantFrom("\n", "\r\n", "\r"), async (text, ending) => {
    expect(await judge(BLOCKS, { "marked.py": marked(text).replaceAll("\n", ending) })).toBe("");
    expect(await judge(BLOCKS, { "marked.py": `${marked("x = 1")}x${text}` })).toMatch(/outside its evolve blocks/);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test("describes what an item may edit", () => {
  expect(describeScope(MUTATE)).toMatch(/^Edit only sort.py.*signature of sort/);
  expect(describeScope(STRUCTURAL)).toMatch(/sort.py, marked.py, web\/\*\*, and add source files/);
});

const RUST = `/// \`\`\`
/// assert_eq!(total(&[1]), 1);
/// \`\`\`
pub fn total(v: &[u32]) -> u32 { v.iter().sum() }

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn adds() { assert_eq!(total(&[1, 2]), 3); }
}
`;
const DOCTEST = 'def f(x):\n    """\n    >>> f(1)\n    2\n    """\n    return x + 1\n';

test.each([
  ["a.rs", RUST, "v.iter().sum()", "0", true],
  ["a.rs", RUST, "    #[test]", "    #[test]\n    fn more() {}\n    #[test]", true],
  ["a.rs", RUST, ", 3);", ", 2);", false],
  ["a.rs", RUST, "#[test]", "#[test]\n#[ignore]", false],
  ["a.rs", RUST, "#[cfg(test)]", "#[cfg(any())]\n#[cfg(test)]", false],
  ["a.rs", RUST, "use super::*;", "fn total(_: &[u32]) -> u32 { 3 }", false],
  ["a.rs", RUST, "/// ```\n", "/// ```ignore\n", false],
  ["a.py", DOCTEST, "x + 1", "1 + x", true],
  ["a.py", DOCTEST, "    2\n", "    3\n", false],
])("tests inside a source file are protected: %s %#", async (file, text, from, to, allowed) => {
  const scope = { structural: false, targets: [{ id: "t", file }] };
  const problem = await judge(scope, { [file]: text.replace(from, to) }, { [file]: text });
  expect(problem).toMatch(allowed ? /^$/ : /has a test in it changed/);
});

test.each([
  ["a.ts", "function f(a: number) {}\nexport const g = () => f(1);", "a: number", "a: string", true],
  ["a.ts", "function f(a: number) {}\nexport { f };", "a: number", "a: string", false],
  ["a.js", "function f(a) {}\nmodule.exports = { f };", "(a)", "(a, b)", false],
  ["a.ts", "export function f(a: 1): 1;\nexport function f(a: number) { return a; }", "a: number", "...a: any", true],
  ["a.ts", "export function f(a: 1): 1;\nexport function f(a: number) { return a; }", "a: 1", "a: 2", false],
  ["a.c", "static int f(int a) { return a; }", "int a", "long a", true],
  ["a.c", "int f(int a) { return a; }", "int a", "long a", false],
  ["a.cc", "namespace { int f(int a) { return a; } }", "int a", "long a", true],
  ["a.h", "#define f(a) \\\n  ((a) + 1)\n", "+ 1", "+ 2", true],
  ["a.h", "#define f(a) \\\n  ((a) + 1)\n", "f(a)", "f(a, b)", false],
  ["a.rs", "fn f(a: u8) {}", "u8", "u16", true],
  ["a.rs", "impl T for S { fn f(a: u8) {} }", "u8", "u16", false],
  [
    "A.java",
    "class A { public int f(int a) { return 1; } private int f(int a, int b) { return 2; } }",
    "int b",
    "long b",
    true,
  ],
  ["a.go", "package a\nfunc F() (n, m int, err error) { return }", "(n, m int, err error)", "(int, int, error)", true],
  ["a.go", "package a\nfunc F() (n int) { return }", "(n int)", "(n int64)", false],
])("only what callers elsewhere see of a signature must stay: %s %#", async (file, text, from, to, allowed) => {
  const scope = { structural: false, targets: [{ id: "t", file, function: file.endsWith(".go") ? "F" : "f" }] };
  const problem = await judge(scope, { [file]: text.replace(from, to) }, { [file]: text });
  expect(problem).toMatch(allowed ? /^$/ : /changes the signature/);
});

test("what a command only compiles is told from what it runs", () => {
  expect(compilerInputs("cd x && CC=1 g++-12 -O2 -o run a.cc lib/b.c; python3 plot.py a.cc && ./run")).toEqual([
    "x/lib/b.c",
  ]);
});

test("what a bundler is given is a harness only if it prints or reads the clock", () => {
  expect(compilerInputs("npx esbuild src/a.ts run.ts --outdir=dist && node dist/run.js")).toEqual([
    "src/a.ts",
    "run.ts",
  ]);
  const sources = ["export const f = () => 1;", "console.log(score());", "const start = performance.now();"];
  expect(sources.map(isHarnessSource)).toEqual([false, true, true]);
});
