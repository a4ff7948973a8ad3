import { copyFileSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, join, relative } from "node:path";
import { z } from "zod";
import { runtimePath } from "../../base/installation.ts";
import type { Language } from "../../code/languages.ts";
import { findProgram } from "../process/programs.ts";
import { sitecustomizeWith } from "../sitecustomize.ts";
import type { Profiler, StackSample } from "./profiler.ts";

const MAX_SAMPLE_BYTES = 64 * 1024 * 1024;
const SHIMMED = ["python", "python3", "pytest", "node", "npm", "npx"];

const sampleSchema = z.tuple([
  z.number().nonnegative(),
  z.array(z.tuple([z.string(), z.number(), z.string()])),
  z.number().optional(),
  z.number().optional(),
]);

/** Makes every Python and Node process of a command load a hook, and returns the variables that do it. */
export function installHooks(folder: string, hook: string, env: Record<string, string>): Record<string, string> {
  const [shims, preload, path = ""] = [join(folder, "bin"), join(folder, "hook.cjs"), env.PATH ?? process.env.PATH];
  mkdirSync(shims, { recursive: true });
  writeFileSync(join(folder, "sitecustomize.py"), sitecustomizeWith(`${hook}.py`));
  copyFileSync(runtimePath(`node/${hook}.cjs`), preload);
  const shim = readFileSync(runtimePath("shell/hook-shim.sh"));
  for (const name of SHIMMED) if (findProgram(name, path)) writeFileSync(join(shims, name), shim, { mode: 0o755 });
  const option = `--require ${JSON.stringify(preload)}`;
  return {
    PATH: [shims, path].join(delimiter),
    PYTHONPATH: [folder, env.PYTHONPATH].filter(Boolean).join(delimiter),
    NODE_OPTIONS: [env.NODE_OPTIONS ?? process.env.NODE_OPTIONS, option].filter(Boolean).join(" "),
    EVO_HOOK_PATH: path,
    EVO_HOOK_NODE: option,
  };
}

function parseSample(line: string, root: string): StackSample[] {
  try {
    const [ms, frames, at, importing] = sampleSchema.parse(JSON.parse(line));
    return [
      {
        ms,
        at: at || undefined,
        isImporting: Boolean(importing),
        frames: frames.map(([path, start, name]) => ({ path: relative(root, path), line: start, name })),
      },
    ];
  } catch {
    // A process that was killed may have left half a line.
    return [];
  }
}

/** What the hooks wrote, with paths relative to `root`. */
function readSamples(folder: string, root: string): StackSample[] {
  let bytes = 0;
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name.endsWith(".samples"))
    .flatMap(({ name }) => {
      bytes += statSync(join(folder, name)).size;
      return bytes > MAX_SAMPLE_BYTES ? [] : readFileSync(join(folder, name), "utf8").split("\n");
    })
    .flatMap((line) => parseSample(line, root));
}

export const SCRIPT_LANGUAGES: readonly Language[] = ["python", "javascript", "typescript", "tsx"];

/** Python and Node sample themselves. */
export const hooks: Profiler = {
  attach: async ({ folder, directory, env, languages }) =>
    SCRIPT_LANGUAGES.some((language) => languages.has(language))
      ? { env: { ...installHooks(folder, "sample_stacks", env), EVO_PROFILE_ROOT: directory } }
      : undefined,
  read: async ({ folder, directory }) => readSamples(folder, directory),
};
