import { describe, expect, test } from "vitest";
import { findKnobs } from "../../../src/authors/tuner/knobs.ts";

async function found(file: string, text: string, name?: string) {
  return (await findKnobs(file, text, name, {})).map(({ site }) => `${site.label}=${site.token.text}`).join(" ");
}

describe("a function's numbers and the constants it reads", () => {
  test.each([
    [
      "a.py",
      'BITS = 12\nSIZE = 1 << BITS\nUNUSED = 9\nrate = 7\ndef f(x, decay=0.9):\n    "é 😀 77"\n    rate = -1e-3  # 55\n    for i in range(0, SIZE):\n        x[2] += x[-1] ** 2 + utf8(i) & 0xFF\n    return g(x, depth=6)\ndef g(x, depth): return 5',
      "BITS=12 decay=0.9 rate=-1e-3 depth=6",
    ],
    [
      "a.ts",
      "export const LIMIT: number = 1_000;\nconst other = () => 8;\nconst f = (s: string) => { let n = 0; n += 1; return /a{3}/.test(`4`) ? LIMIT : other() * 2.5; };",
      "LIMIT=1_000 other=2.5",
    ],
    [
      "a.cu",
      "#define TILE 32 // was 16\n#define OTHER 3\nstatic const float EPS = -0.5f;\n__global__ void f(float *x) { char c = '7'; for (int i = 0; i < TILE; i++) x[i] = EPS * x[3] -4; }",
      "TILE=32 EPS=-0.5f x=4",
    ],
    [
      "a.rs",
      "const BLOCK: usize = 4usize;\nconst MASK: u32 = 255;\nfn f(p: (u8, u8, u8)) -> usize { let gain: f32 = 1.5; p.2 as usize * BLOCK & MASK }",
      "BLOCK=4usize gain=1.5",
    ],
    [
      "a.go",
      "package a\nconst (\n\tBatch = 48\n\tIdle = 5\n)\nfunc f() int { n := 20; print(`9`); return n * Batch }",
      "Batch=48 n=20",
    ],
    [
      "A.java",
      'class A { static final long CUT = 40L; int other = 3; long f(int k) { if (k == 7) return "8".length(); return CUT << 3; } }',
      "CUT=40L",
    ],
    ["a.sh", 'JOBS=4\nIDLE=9\nf() {\n  make -O3 --load=6 $JOBS "$2 5" 2>&1 # 7\n}\n', "JOBS=4 load=6"],
    ["a.rb", "LIMIT = 30\ndef f(x)\n  x * LIMIT + 2.5 # 4\nend\n", "LIMIT=30 LIMIT=2.5"],
  ])("%s", async (file, text, expected) => {
    expect(await found(file, text, "f")).toBe(expected);
    expect(await found(file, text.replaceAll("\n", "\r\n"), "f")).toBe(expected);
  });
});

test.each([
  [
    "a.yaml",
    "seed: 42\nname: gpt-2\nnote: it's 3 layers, 4\nday: 2020-01-02\nrun: |\n  8\n\n  x: 9\nlr: 3.0e-4 # 5\ndims: [64, -32]\nsteps:\n  - 10\nq: '6'\nworkers: 1\n",
    "lr=3.0e-4 dims=64 dims=-32 steps=10 workers=1",
  ],
  ["a.toml", 'day = 1979-05-27T07:32:00Z\ntext = """\n5\n"""\n[a.2]\nsize = 1_024 #7\n', "size=1_024"],
  ["a.json", '{"version": 3, "url": "http://a/4", "beam": 5, "top": {"p": 0.95}}', "beam=5 p=0.95"],
  ["a.sh", `cat <<EOF\n12\nEOF\nn=3 v=1.2.3\necho \${10} /tmp/5\n`, "n=3"],
  ["a.lua", "local n = 8 -- 9\n--[[\n10\n]]", "n=8"],
  ["a.py", "a = 5\n# EVOLVE-BLOCK-START\nb = 6\n# EVOLVE-BLOCK-END\nc = 7\n", "b=6"],
])("a whole file: %s", async (file, text, expected) => {
  expect(await found(file, text)).toBe(expected);
  expect(await found(file, text.replaceAll("\n", "\r\n"))).toBe(expected);
});

describe("declarations", () => {
  test.each([
    ["a.py", "n = 8  # tune: 1..3", [1, 2, 3]],
    ["a.py", "# tune: 16..100 pow2\n# Rows in a tile.\nn = 32", [16, 32, 64]],
    ["a.py", "for i in range(0, 3): pass  # passes, tune: 2..4 (more is slow)", [2, 3, 4]],
    ["a.py", "x = y[0]  # tune: -1..1", [-1, 0, 1]],
    ["a.py", "fast = True  # tune: [true, false]", ["true", "false"]],
    ["a.c", "#define N 8 /* tune: [32, 8, 0x10] */", [8, 16, 32]],
    ["a.c", "#define N 8 // tune: [32, 8]\nint x;", [8, 32]],
    ["a.rs", "/// tune: 1..2\nconst N: u8 = 1;", [1, 2]],
    ["a.js", "const o = { mode: 'a b' }; // tune: ['a b', \"c, d\"]", ["a b", "c, d"]],
    ["a.yml", "method: adam # tune: [adam, sgd]", ["adam", "sgd"]],
  ])("%s: %s", async (file, text, values) => {
    const knobs = await findKnobs(file, text, undefined, {});
    expect(knobs.map(({ declared, domain }) => [declared, domain.values])).toEqual([[true, values]]);
  });

  test("off leaves out one line, and prose is no declaration", async () => {
    expect(await found("a.py", "a = 5 # tune: off\nb = 6 # to tune: later\nc = 7 # fine-tune: 3")).toBe("b=6 c=7");
  });

  test.each([
    ["8; // tune: 9..1", "lower to a higher"],
    ["8; // tune: 0..9 log", "zero"],
    ["8; // tune: 5..7 pow2", "powers of two"],
    ["8; // tune: 1..9 lgo", "not a range"],
    ["8; // tune: 1-9", "not a range"],
    ["8; // tune: 1...9", "not a range"],
    ["8; // tune:", "not a range"],
    ["8; // tune: [8]", "two different"],
    ["8; // tune: [8, a]", "mixes"],
    ["8; // tune: [8 9]", "cannot be read"],
    ["8u; // tune: -4..9", "cannot hold"],
    ["8u; // tune: 0.5..9", "cannot hold"],
    ["y; // tune: 1..9", "no number"],
    ['"c"; // tune: [a, b]', "one of its choices"],
  ])("%s is an error with its line", async (rest, problem) => {
    await expect(found("a.c", `\nint x = ${rest}\n`)).rejects.toThrow(new RegExp(`^a\\.c:2: .*${problem}`));
  });
});

test.each([
  ["a.js", `x = ${"[".repeat(5000)}7${"]".repeat(5000)}`],
  ["a.json", `{"a": 7, "b": ${'"\\'.repeat(100_000)}`],
  ["a.yaml", `a: 7\nb: ${"x ".repeat(100_000)}`],
])("deep or long text is read: %s", async (file, text) => {
  expect(await found(file, text)).toMatch(/=7$/);
});
