import { closeSync, existsSync, lstatSync, openSync, readdirSync, readSync, rmdirSync } from "node:fs";
import { join } from "node:path";
import { AS_COMMITTED, boundTo } from "../../git/checkout.ts";
import { git, joinNul, splitNul } from "../../git/command.ts";
import { removeTree } from "../../git/remove.ts";
import type { Worktree } from "../../git/worktree.ts";
import { stamp } from "./watch.ts";

const DEPENDENCIES = [".git", "node_modules", ".venv", "venv"];
/** Files by which build tools mark a folder as theirs: Cargo and others, CMake, Ninja, Maven, .NET. */
const BUILD_FOLDER_MARKS = ["CACHEDIR.TAG", "CMakeCache.txt", "build.ninja", "maven-status", "project.assets.json"];
const BUILT_FILE = /\.(?:pyc|nb[ci]|o|obj|d|a|so|dylib|dll|class|jar|rlib|cubin|tsbuildinfo)$/;
/** ELF and Mach-O. */
const EXECUTABLE_MAGIC = ["7f454c46", "cffaedfe", "cafebabe"];
const FOLDER = "folder";
const BUILD_FOLDER = "build folder";

export function isBuiltProgram(path: string): boolean {
  const [file, magic] = [openSync(path, "r"), Buffer.alloc(4)];
  readSync(file, magic);
  closeSync(file);
  return EXECUTABLE_MAGIC.includes(magic.toString("hex"));
}

function isBuildOutput(path: string, kind: string): boolean {
  if (kind === BUILD_FOLDER || BUILT_FILE.test(path)) return true;
  const stats = lstatSync(path);
  return stats.isFile() && (stats.mode & 0o100) !== 0 && isBuiltProgram(path);
}

/** Every path's stamp or kind, a folder before what it holds. Dependencies and caches are not entered. */
function survey({ root, links, caches }: Worktree): Map<string, string> {
  const found = new Map<string, string>();
  const skipped = new Set([...links, ...caches]);
  const visit = (folder: string): void => {
    for (const entry of readdirSync(join(root, folder), { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (skipped.has(path) || DEPENDENCIES.includes(entry.name)) continue;
      if (!entry.isDirectory()) found.set(path, entry.isSymbolicLink() ? "link" : stamp(join(root, path)));
      else if (BUILD_FOLDER_MARKS.some((mark) => existsSync(join(root, path, mark)))) found.set(path, BUILD_FOLDER);
      else {
        found.set(path, FOLDER);
        attempt(() => visit(path));
      }
    }
  };
  visit("");
  return found;
}

/** Whether it worked. A command may leave files that cannot be read or removed, as one run by root in a container does. */
function attempt(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** Puts a built worktree back as it was, so that no sample profits from the checkpoints or answers of the last. */
export class Leftovers {
  readonly #worktree: Worktree;
  readonly #known: Map<string, string>;
  /** Files that a sample changed and that could not be put back, from the top of the repository. */
  readonly carried = new Set<string>();
  /** Tracked files that a sample changed. */
  readonly restored = new Set<string>();

  constructor(worktree: Worktree) {
    this.#worktree = worktree;
    this.#known = survey(worktree);
  }

  /** Build output stays, since a benchmark that builds first would otherwise do so each time. Says if any is new. */
  async remove(): Promise<{ built: boolean }> {
    const { root } = this.#worktree;
    const now = survey(this.#worktree);
    const altered = [...this.#known].filter(([path, kind]) => kind !== FOLDER && !now.has(path)).map(([path]) => path);
    let built = false;
    for (const [path, kind] of [...now].reverse()) {
      const [before, full] = [this.#known.get(path), join(root, path)];
      if (kind === before) continue;
      if (kind === FOLDER) attempt(() => rmdirSync(full));
      else if (isBuildOutput(full, kind)) {
        built ||= before === undefined;
        this.#known.set(path, kind);
      } else if (before !== undefined) altered.push(path);
      else if (!attempt(() => removeTree(full, root))) this.carried.add(path);
    }
    if (altered.length > 0) await this.#restore(altered);
    return { built };
  }

  async #restore(paths: readonly string[]): Promise<void> {
    const { root } = this.#worktree;
    const env = boundTo(this.#worktree);
    const tracked = new Set(splitNul(await git(root, ["ls-files", "-z"], { env })));
    const input = joinNul(paths.filter((path) => tracked.has(path)));
    await git(root, [...AS_COMMITTED, "checkout-index", "--force", "-z", "--stdin"], { env, input });
    for (const path of paths) {
      if (tracked.has(path)) this.restored.add(path);
      if (!existsSync(join(root, path))) this.#known.delete(path);
      else if (this.#known.get(path) !== BUILD_FOLDER) {
        this.#known.set(path, stamp(join(root, path)));
        if (!tracked.has(path)) this.carried.add(path);
      }
    }
  }
}
