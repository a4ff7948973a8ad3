import { posix } from "node:path";
import { isSourceFile } from "./languages.ts";

const WORD = /(?:"[^"]*"|'[^']*'|\\.|[^\s"'\\;&|<>()`])+|>+/g;
const PRECEDES_OUTPUT = /^(>+|-o|--out(put|file)?(-\w+)?|--export-\w+|--benchmark[-_](json|out)|tee)$/;

function unquote(word: string): string {
  return word.replace(/"([^"]*)"|'([^']*)'|\\(.)/g, "$1$2$3");
}

/** The paths that a shell command may read, relative to where it runs. Callers keep those that exist. */
export function pathsNamedBy(command: string): string[] {
  const words = [...command.matchAll(WORD)].flatMap(([word]) => unquote(word).split(/(?<=^[\w-]+)=/));
  const paths = new Set<string>();
  let folder = ".";
  for (const [index, word] of words.entries()) {
    const previous = words[index - 1] ?? "";
    if (previous === "cd") folder = posix.join(folder, word);
    if (previous === "cd" || PRECEDES_OUTPUT.test(previous) || /^[-/>]|^$/.test(word)) continue;
    const module = word.replaceAll(".", "/");
    const named = previous === "-m" ? [`${module}.py`, `${module}/__main__.py`] : [word.replace(/::.*/, "")];
    // A quoted word may be a command of its own, as in hyperfine 'node bench.js'.
    const inner = /\s/.test(word) && word.length < command.length ? pathsNamedBy(word) : [];
    for (const path of [...named, ...inner]) paths.add(posix.join(folder, path));
  }
  return [...paths];
}

const PACKAGE_MANAGER = /^(?:npm|pnpm|yarn|bun)$/;
const PYTHON_PROJECT = "pyproject.toml setup.cfg setup.py";

/** By program, the files that it reads without being told to. */
const TOOL_FILES: readonly (readonly [RegExp, string])[] = [
  [/^(?:npm|npx|pnpm|yarn|bunx?)$/, "package.json package-lock.json pnpm-*.yaml yarn.lock .npmrc .yarnrc* bunfig.toml"],
  [/^(?:vitest|jest|mocha)$/, "package.json {vite,vitest,jest,babel}.config.* .mocharc* .babelrc*"],
  [/^(?:tsc|tsx|ts-node)$/, "tsconfig*.json"],
  [/^g?make$/, "Makefile GNUmakefile *.mk"],
  [/^(?:cmake|ctest)$/, "CMakeLists.txt *.cmake CMake*Presets.json"],
  [/^(?:meson|ninja)$/, "meson.build meson_options.txt build.ninja"],
  [/^just$/, "justfile"],
  [/^cargo$/, "Cargo.toml Cargo.lock build.rs .cargo rust-toolchain*"],
  [/^(?:pytest|py\.test|tox|nox)$/, `pytest.ini .pytest.ini pytest.toml tox.ini noxfile.py ${PYTHON_PROJECT}`],
  [/^(?:pip3?|uv|poetry)$/, `uv.lock poetry.lock ${PYTHON_PROJECT}`],
  [/^go$/, "go.mod go.sum go.work"],
  [/^mvnw?$/, "pom.xml .mvn"],
  [/^gradlew?$/, "*.gradle *.gradle.kts gradle.properties"],
];

function programsIn(command: string): string[] {
  return command.split(/[\s;&|()`"']+/).map((word) => posix.basename(word));
}

/** Patterns, as in .gitignore, for the files that configure the tools which a command runs. */
export function toolPatterns(command: string): string[] {
  const programs = programsIn(command);
  return TOOL_FILES.filter(([tool]) => programs.some((program) => tool.test(program))).flatMap(([, patterns]) =>
    patterns.split(" "),
  );
}

/** The folders whose package.json may hold a script that the command runs. */
export function packageFolders(command: string): string[] {
  if (!programsIn(command).some((program) => PACKAGE_MANAGER.test(program))) return [];
  const entered = command.matchAll(/(?:\bcd|--prefix|--cwd|--dir|-C)[ =]+("[^"]*"|'[^']*'|[^\s;&|()]+)/g);
  return [".", ...Array.from(entered, ([, folder = ""]) => posix.normalize(unquote(folder)))];
}

function scriptsOf(manifest: string): Map<string, string> {
  try {
    const entries = Object.entries<unknown>(JSON.parse(manifest).scripts ?? {});
    return new Map(entries.map(([name, script]) => [name, String(script)]));
  } catch {
    // The package manager reports a broken manifest itself.
    return new Map();
  }
}

/** The scripts of a package.json that a command runs, with their pre and post scripts and those they run in turn. */
export function scriptsRunBy(command: string, manifest: string): string[] {
  const scripts = scriptsOf(manifest);
  const reached = new Set([command]);
  for (const caller of reached) {
    for (const part of caller.split(/[;&|\n]/)) {
      const words = part.split(/[\s()"']+/);
      const at = words.findIndex((word) => PACKAGE_MANAGER.test(word) || /^(?:run-[sp]|npm-run-all)$/.test(word));
      const names = at < 0 ? [] : words.slice(at + 1).map((word) => (word === "t" ? "test" : word));
      for (const name of names.flatMap((word) => [`pre${word}`, word, `post${word}`])) {
        const script = scripts.get(name);
        if (script) reached.add(script);
      }
    }
  }
  return [...reached].slice(1);
}

const COMPILER =
  /^(?:[\w-]+-)?(?:cc|c\+\+|gcc|g\+\+|clang|clang\+\+|nvcc|hipcc|icx|icpx|gfortran|rustc|javac|tsc|esbuild|swc)(?:-[\d.]+)?$|^\$\{?(?:CC|CXX)\b/;
const HARNESS_SOURCE =
  /\bmain\s*\(|^\s*program\s+\w|\b(?:BENCHMARK\w*|TEST(?:_F|_CASE)?|UBENCH\w*)\s*\(|@(?:Benchmark|Test)\b|\bclock_gettime\b|::now\s*\(|\b(?:(?:performance|Date)\.now|console\.log|process\.(?:hrtime|cpuUsage|stdout))\b/m;

/** The files that a command only hands to a compiler. That makes them part of the program, and not of its harness. */
export function compilerInputs(command: string): string[] {
  const steps = command.split(/(?=&&|\|\||[;|\n])/);
  const compiles = (step: string): boolean => {
    const program = [...step.matchAll(WORD)]
      .map(([word]) => unquote(word))
      .find((word) => !/^\w+=|^(?:ccache|time|env|npx)$/.test(word));
    return COMPILER.test(posix.basename(program ?? ""));
  };
  const otherwise = pathsNamedBy(steps.filter((step) => !compiles(step)).join(""));
  return pathsNamedBy(command).filter((path) => isSourceFile(path) && !otherwise.includes(path));
}

/** Whether compiled code starts a program, holds tests or benchmarks, or reads the clock. JavaScript has no `main`, so there printing counts. */
export function isHarnessSource(text: string): boolean {
  return HARNESS_SOURCE.test(text);
}
