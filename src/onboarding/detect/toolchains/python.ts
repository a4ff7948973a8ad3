import { posix } from "node:path";
import { HARNESSES } from "../harnesses.ts";
import type { Project } from "../project.ts";
import { scriptBenchmarks } from "../scripts.ts";
import { type Benchmark, type Detector, type Step, step } from "../toolchain.ts";
import { isPlain } from "../words.ts";

const MAX_NAMED_FILES = 6;

/** Options that a project gives every pytest run, and that slow a benchmark down or switch it off. */
const HINDRANCE =
  /^addopts *=(?:.*\n[ \t"']){0,30}?.*?(--cov|[ "']-n ?\w|--numprocesses|--benchmark-(skip|disable)\b)/m;

/** With these, the project says itself where its tests are, and naming a folder would leave some out. */
const OWN_PLACES = /^testpaths *=|--doctest-(?:modules|glob)/m;

function pytestHas(project: Project, option: RegExp): boolean {
  return ["pytest.ini", "pyproject.toml", "tox.ini", "setup.cfg"].some((file) => option.test(project.read(file)));
}

function pytestCommand(project: Project, python: string): string {
  const isHindered = pytestHas(project, HINDRANCE);
  return `${python} -m pytest${isHindered ? " -o addopts=" : ""}`;
}

function testStep(project: Project, python: string, timed: readonly string[]): Step | undefined {
  const all = project
    .find(/(^|\/)(test_[^/]*|[^/]*_test|tests?)\.py$/)
    .filter((path) => !/^(docs?|examples?|bench\w*)\//.test(path));
  // A package may have a helper module that is named like a test.
  const first = all.find((path) => /^tests?\//.test(path)) ?? all[0];
  if (!first || !isPlain(first)) return undefined;
  const [top = ""] = first.split("/");
  const isInOnePlace = all.every((path) => path === top || path.startsWith(`${top}/`));
  const texts = all.slice(0, 50).map(project.read);
  const usesPytest =
    project.find(/(^|\/)(conftest\.py|pytest\.ini)$/).length > 0 ||
    texts.some((text) => /^(import pytest|from pytest|def test|class Test\w*(\(object\)|\(\))?:)/m.test(text));
  if (!usesPytest && texts.some((text) => /\bunittest\b/.test(text))) {
    const folder = posix.dirname(first);
    const where = folder === "." || project.files.includes(`${folder}/__init__.py`) ? "" : ` discover -s ${folder}`;
    if (/^test/.test(posix.basename(first))) return step(`${python} -m unittest${where}`, first);
  }
  // With --benchmark-disable a timed test runs once, and still checks its answer.
  const where = isInOnePlace && (pytestHas(project, HINDRANCE) || !pytestHas(project, OWN_PLACES)) && top;
  const flags = [where, "-q -x", timed.length > 0 && "--benchmark-disable"].filter(Boolean);
  return step(`${pytestCommand(project, python)} ${flags.join(" ")}`, first);
}

function harnessBenchmarks(project: Project, python: string, timed: string[]): Benchmark[] {
  const found: Benchmark[] = [];
  const [evidence] = timed;
  if (evidence) {
    const places = timed.length <= MAX_NAMED_FILES ? timed : [...new Set(timed.map((path) => posix.dirname(path)))];
    const command = `${pytestCommand(project, python)} ${places.join(" ")} -q --benchmark-only`;
    found.push({
      command,
      evidence: `${evidence} uses the benchmark fixture`,
      files: timed,
      harness: HARNESSES.pytest,
      notes:
        project.find(/(^|\/)conftest\.py$|^pyproject\.toml$|^requirements[^/]*$/, /pytest[-_]codspeed/).length > 0
          ? [
              "The project uses pytest-codspeed, whose output Evo does not read. The command needs pytest-benchmark, and no other fixture named benchmark.",
            ]
          : [],
      flagsAfter: "",
    });
  }
  if (project.files.includes("asv.conf.json")) {
    found.push({
      // asv would otherwise build and measure a commit in an environment of its own.
      command: `${python} -m asv run --python=same --dry-run`,
      evidence: "asv.conf.json",
      files: project.find(/^benchmarks\/.*\.py$/),
      harness: HARNESSES.asv,
      flagsAfter: "",
      notes: ["asv asks about a new machine, so run `asv machine --yes` once before the first run."],
    });
  }
  return found;
}

export const python: Detector = (project) => {
  if (project.find(/\.py$/).length === 0) return undefined;
  const manifest = ["requirements.txt", "pyproject.toml", "setup.py"].find((file) => project.files.includes(file));
  const own = [".venv", "venv"].find((folder) => project.exists(`${folder}/bin/python`));
  const environment = own ?? (project.isFresh && manifest ? ".venv" : undefined);
  const interpreter = environment ? `${environment}/bin/python` : "python3";
  // Puts the worktree's code before any installed copy.
  const hasSourceFolder =
    project.find(/^src\/([^/]+\/__init__|[^/]+)\.py$/).length > 0 && !project.exists("src/__init__.py");
  const runnerAt = (path: string | undefined): string => (path ? `PYTHONPATH=${path} ${interpreter}` : interpreter);
  const runner = runnerAt(hasSourceFolder ? "src" : undefined);
  const timed = project
    .find(/(test|bench|perf).*\.py$/i, /\bdef (test|bench)\w*\([^)]{0,500}\bbenchmark\b/)
    .filter(isPlain);
  const what = manifest === "requirements.txt" ? "-r requirements.txt" : "-e .";
  const isCompiled = /\b(Extension|cythonize)\(/.test(project.read("setup.py"));
  return {
    install: step(`python3 -m venv .venv && .venv/bin/pip install ${what}`, manifest),
    build: step(`${interpreter} setup.py -q build_ext --inplace`, isCompiled && "setup.py has extension modules"),
    test: testStep(project, runner, timed),
    benchmarks: [
      ...harnessBenchmarks(project, runner, timed),
      ...scriptBenchmarks(project, /\.py$/, (path) =>
        hasSourceFolder || !path.includes("/") ? runner : runnerAt("."),
      ).filter(({ files: [file = ""] }) => !timed.includes(file)),
    ],
    extensions: isCompiled ? ["py", "pyx", "c", "cpp", "h"] : ["py"],
    caches: isCompiled ? ["build"] : [],
  };
};
