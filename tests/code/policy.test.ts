import fc from "fast-check";
import { expect, test } from "vitest";
import { guardsMeasurement, isAuthored, isProtected } from "../../src/code/policy.ts";
import { describeScope, judgeEdit } from "../../src/code/policy-edit.ts";
import { importedNames } from "../../src/code/shadowing.ts";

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
  [STRUCTURAL, { "answers.csv": "" }, /neither source code/],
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
