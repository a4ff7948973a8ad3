import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/**
 * What the programs in a `bin` folder need from beside it, in a Python environment, pyenv, conda, nvm, asdf, cargo, Go,
 * a JDK or CUDA. The folder above is never shown whole, since tools keep their credentials there.
 */
const INSTALLATION_PARTS = `
  bin shims lib lib64 libexec include share pyvenv.cfg conda-meta envs version versions plugins pyenv.d installs
  registry pkg src go.env VERSION conf release nvvm targets x86_64-conda-linux-gnu aarch64-conda-linux-gnu`
  .trim()
  .split(/\s+/);

function installationOf(folder: string, homes: readonly string[]): string[] {
  const prefix = dirname(folder);
  if (!["bin", "shims", "condabin"].includes(basename(folder)) || homes.includes(prefix)) return [];
  // ~/.local/share is the data of every application.
  if (basename(prefix) === ".local") return [join(prefix, "lib")];
  const rustup = basename(prefix) === ".cargo" ? [join(dirname(prefix), ".rustup")] : [];
  return [...INSTALLATION_PARTS.map((part) => join(prefix, part)), ...rustup];
}

function linkedPrograms(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isSymbolicLink())
    .map((entry) => join(folder, entry.name))
    .filter((path) => existsSync(path) && statSync(path).isFile());
}

/** The paths that the programs in these folders need. Some may not exist. */
export function toolchainPaths(folders: readonly string[], homes: readonly string[]): string[] {
  const present = folders.filter((folder) => existsSync(folder) && statSync(folder).isDirectory());
  // A virtual environment's python is a link into another installation.
  const programs = present.flatMap(linkedPrograms);
  const origins = new Set([...present, ...programs.map((program) => dirname(realpathSync(program)))]);
  return [...present, ...programs, ...[...origins].flatMap((folder) => installationOf(folder, homes))];
}
