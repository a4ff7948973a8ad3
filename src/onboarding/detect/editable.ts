import { posix } from "node:path";
import picomatch from "picomatch";
import { isHarnessSource } from "../../code/command-files.ts";
import { guardsMeasurement } from "../../code/policy.ts";
import type { Project } from "./project.ts";
import { isPlain } from "./words.ts";

const MAX_GLOBS = 12;
const MAX_LISTED = 4;
const ASIDE_FOLDER =
  /(^|\/)(docs?|contrib|examples?|samples?|demos?|scripts?|fuzz\w*|jmh|perf|cmake|website|fixtures|\w*[-_]?(tests?|testing|bench(es|marks?)?))\//i;
/** Mostly a project's own tooling, but all there is in some. */
const TOOLING = /^(bin|tools?|utils?)\//;
const ASIDE_FILE =
  /(^|\/)(setup|noxfile|tasks|conf|versioneer|gulpfile|Gruntfile|magefile|examples?|demo)\.\w+$|^build\.\w+$|\.(config|conf|min|d)\.\w+$|(^|\/)\./;
const MEASURES = /(^|[/_.-])(bench(es|marks?)?|perf|tests?|spec)([_.-][^/]*)?\.\w+$|[a-z](Tests?|Benchmarks?)\.\w+$/;

export interface Editable {
  globs: string[];
  count: number;
  /** Tests and benchmarks that the globs take in, and that Evo would not protect by their names. */
  guards: string[];
}

function globFor(folder: string, paths: readonly string[]): string[] {
  if (folder === "" && paths.length <= MAX_LISTED) return [...paths];
  const extensions = [...new Set(paths.map((path) => posix.extname(path).slice(1)))].sort();
  const ending = extensions.length > 1 ? `{${extensions.join(",")}}` : extensions[0];
  return [folder === "" ? `*.${ending}` : `${folder}/**/*.${ending}`];
}

/** The project's own source, without what tests, measures, builds or documents it. */
export function findEditable(project: Project, extensions: readonly string[], measuring: readonly string[]): Editable {
  const isGuarded = guardsMeasurement({ targets: [], protectedPatterns: [], commandFiles: [] });
  const own = new Set(measuring);
  // A name such as xmltest.cpp may also be one such as latest.cpp.
  const measures = (path: string): boolean =>
    own.has(path) || MEASURES.test(path) || (/tests?\.\w+$/.test(path) && isHarnessSource(project.read(path)));
  const sources = project.files.filter((path) => isPlain(path) && extensions.includes(posix.extname(path).slice(1)));
  const open = sources.filter(
    (path) => !isGuarded(path) && !measures(path) && !ASIDE_FOLDER.test(path) && !ASIDE_FILE.test(path),
  );
  const byFolder = new Map<string, string[]>();
  const core = open.filter((path) => !TOOLING.test(path));
  for (const path of core.some((path) => path.includes("/")) ? core : open) {
    const [folder = ""] = /^(.*\/)?src\/main(?=\/)|^[^/]+(?=\/)/.exec(path) ?? [];
    if (!byFolder.get(folder)?.push(path)) byFolder.set(folder, [path]);
  }
  const kept = [...byFolder].sort(([, a], [, b]) => b.length - a.length).slice(0, MAX_GLOBS);
  const globs = kept.flatMap(([folder, paths]) => globFor(folder, paths)).sort();
  const isCovered = globs.length > 0 ? picomatch(globs) : (): boolean => false;
  return {
    globs,
    count: kept.reduce((sum, [, paths]) => sum + paths.length, 0),
    guards: sources.filter((path) => measures(path) && isCovered(path) && !isGuarded(path)),
  };
}
