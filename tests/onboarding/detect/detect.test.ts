import { expect, test } from "vitest";
import { detectSettings } from "../../../src/onboarding/detect/detect.ts";
import { scratch, write } from "../../support/scratch.ts";

function detect(files, given = {}) {
  const folder = scratch();
  write(folder, files);
  return detectSettings(folder, given);
}

const TIME = [{ name: "time", direction: "min" }];
const GO = { "go.mod": "", "a.go": "", "a_test.go": "func BenchmarkA(b *testing.B) {}" };
const MAIN = '#include "lib.h"\nint main() {}';
const C = { "src/lib.c": "", "src/lib.h": "", "bench.c": MAIN };
const JMH = { "src/main/java/A.java": "", "src/test/java/ATest.java": "" };

test.each([
  [
    "Go, though a Makefile wraps it",
    { ...GO, Makefile: "bench:\n\tgo test -bench .\n" },
    {
      benchmark_cmd: "go test -run '^$' -bench . ./... -benchtime 100ms",
      objectives: TIME,
      test_cmd: "go test ./...",
      editable: ["a.go"],
    },
  ],
  [
    "a Cargo workspace with Criterion",
    {
      "Cargo.toml": '[workspace]\nmembers = ["crates/*"]',
      "crates/a/Cargo.toml": '[package]\nname = "fast"\n[[bench]]\nname = "sort"\nrequired-features = ["simd"]',
      "crates/a/benches/sort.rs": "criterion_main!(all);",
      "crates/a/benches/common.rs": "",
      "crates/a/src/lib.rs": "",
    },
    {
      benchmark_cmd: expect.stringMatching(/^cargo bench -p fast --bench sort --features simd -- --warm-up-time/),
      build_cmd: "cargo bench -p fast --bench sort --features simd --no-run",
      test_cmd: "cargo test --workspace",
      cache_paths: ["target"],
    },
  ],
  [
    "unstable #[bench]",
    { "Cargo.toml": "", "benches/a.rs": "#![feature(test)]\n#[bench]", "src/lib.rs": "" },
    { benchmark_cmd: "RUSTC_BOOTSTRAP=1 cargo bench --bench a", editable: ["src/**/*.rs"] },
  ],
  [
    "CMake with switches, beside the user's own build folder",
    {
      "CMakeLists.txt":
        'project(fast)\noption(fast.benchmarks "" OFF)\noption(NO_TESTS "")\nenable_testing()\nadd_test(a a)',
      "perf/CMakeLists.txt": "# add_executable(old bench.cc)\nadd_executable($" + "{PROJECT_NAME}_b bench.cc)",
      "perf/bench.cc": "#include <benchmark/benchmark.h>",
      "include/fast.h": "",
      "build/CMakeCache.txt": "",
    },
    {
      build_cmd: expect.stringContaining("-B cmake-build-evo -DCMAKE_BUILD_TYPE=Release -Dfast.benchmarks=ON &&"),
      benchmark_cmd: "cmake-build-evo/perf/fast_b --benchmark_min_time=0.1",
      test_cmd: "ctest --test-dir cmake-build-evo --output-on-failure",
      editable: ["include/**/*.h"],
    },
  ],
  [
    "a make target that only compiles",
    { ...C, Makefile: "bench: bench.c src/lib.c\n\t$(CC) -o $@ $^\ntest: test.c\n\tcc -o test test.c\n" },
    { build_cmd: "make bench", benchmark_cmd: "./bench", test_cmd: "make test && ./test" },
  ],
  [
    "a make target that runs what another compiles",
    { ...C, Makefile: "run-bench: timer\n\t./timer\ntimer: bench.c\n\tcc -o timer bench.c\n" },
    { build_cmd: "make timer", benchmark_cmd: "make run-bench" },
  ],
  [
    "C with no build file",
    C,
    {
      build_cmd: "mkdir -p build && cc -O2 -Isrc -o build/bench bench.c src/lib.[c] -lm -pthread",
      objectives: [{ name: "wall_seconds" }],
    },
  ],
  [
    "a shaded JMH module",
    {
      ...JMH,
      "pom.xml": "<module>jmh</module>",
      "jmh/pom.xml": "<uberjar.name>benchmarks</uberjar.name> maven-shade-plugin",
      "jmh/src/main/java/B.java": "@Benchmark",
    },
    {
      build_cmd: "mvn -B -q -pl jmh -am -DskipTests package",
      benchmark_cmd: expect.stringContaining("java -jar jmh/target/benchmarks.jar -bm avgt -f 1"),
      editable: ["src/main/**/*.java"],
      cache_paths: ["target", "jmh/target"],
    },
  ],
  [
    "pnpm and vitest, from a file with a byte-order mark",
    {
      "package.json": `\uFEFF${JSON.stringify({ scripts: { bench: "vitest bench", test: "lint && x", "test:unit": "x" }, devDependencies: { a: "1" } })}`,
      "pnpm-lock.yaml": "",
      "src/a.ts": "",
      "src/a.bench.ts": "",
    },
    {
      benchmark_cmd: "pnpm run bench",
      setup_cmd: "pnpm install --ignore-scripts",
      test_cmd: "pnpm run test:unit",
    },
  ],
  [
    "pytest-benchmark under coverage",
    {
      "src/a/__init__.py": "",
      "tests/test_a.py": "def test_a(benchmark): pass",
      "tox.ini": "[pytest]\naddopts = -v\n  --cov=a",
    },
    {
      benchmark_cmd:
        "PYTHONPATH=src python3 -m pytest -o addopts= tests/test_a.py -q --benchmark-only --benchmark-max-time=0.1",
      test_cmd: "PYTHONPATH=src python3 -m pytest -o addopts= tests -q -x --benchmark-disable",
    },
  ],
  [
    "unittest behind a helper of the project's own",
    {
      "pkg/test_tools.py": "import unittest",
      "tests/__init__.py": "",
      "tests/test_a.py": "from pkg.test_tools import TestCase\nclass TestA(TestCase): pass",
    },
    { test_cmd: "python3 -m unittest" },
  ],
  [
    "pytest with doctests outside the tests' folder",
    {
      "pyproject.toml": '[tool.pytest.ini_options]\naddopts = "--doctest-modules"',
      "test/test_a.py": "def test_a(): pass",
    },
    { test_cmd: "python3 -m pytest -q -x" },
  ],
  [
    "a test program by its name and its main",
    { "xml.cpp": "", "latest.cpp": "int latest();", "xmltest.cpp": "int main() {}" },
    { editable: ["latest.cpp", "xml.cpp"] },
  ],
  [
    "a script that prints a score",
    { "model.py": "", "evaluate.py": 'print(f"Time: {t}")\nprint(f"Accuracy: {a}")', "test_a.py": "import unittest" },
    { objectives: [{ name: "Accuracy", direction: "max" }], test_cmd: "python3 -m unittest", editable: ["model.py"] },
  ],
])("knows %s", async (_, files, settings) => {
  const found = await detect(files);
  expect(found.settings).toMatchObject(settings);
  expect(Object.keys(found.evidence)).toEqual(Object.keys(found.settings));
});

test("what the user gave stands, and a slow harness is only remarked on", async () => {
  const { settings, notes } = await detect(GO, {
    benchmark_cmd: "go test -bench A",
    targets: [{ id: "a", file: "a.go" }],
  });
  expect(settings).toEqual({ objectives: TIME, test_cmd: "go test ./..." });
  expect(notes[0]).toContain("Give it -benchtime 100ms");
  expect((await detect(GO, { benchmark_cmd: "go test -bench A -benchtime 9x" })).notes.join()).not.toContain("slow");
});

test("guesses and gaps are said", async () => {
  const { settings, notes } = await detect({ ...C, Makefile: "test: lib/t.c\n\t./t", ".gitmodules": "\tpath = lib\n" });
  expect(settings.test_cmd).toBeUndefined();
  expect(notes.join("\n")).toMatch(/wall_seconds is a guess.*\n.*submodule lib is empty.*\n.*no test command/);
  expect((await detect({ "package.json": "{,}" })).notes.join()).toContain("not valid JSON");
  expect((await detect({ "a.py": "" })).notes).toEqual([expect.stringContaining("No benchmark was found")]);
});

test("a name that means something to a shell never enters a command", async () => {
  const { settings } = await detect({
    "package.json": JSON.stringify({ scripts: { "bench; id": "x" } }),
    "bench $(id).py": "def test_a(benchmark): pass",
    "-bench.c": MAIN,
  });
  expect(settings.benchmark_cmd).toBeUndefined();
});
