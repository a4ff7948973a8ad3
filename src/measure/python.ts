import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { adminDir, type Worktree } from "../git/worktree.ts";
import { LOAD_HIDDEN_SITECUSTOMIZE } from "./sitecustomize.ts";

/**
 * Python runs this at start-up, after the .pth files. Entries are replaced where they stand, which works in whichever
 * environment the command picks and keeps the order of imports. Listing the folders in PYTHONPATH instead would put
 * them ahead of the standard library and of every installed package.
 */
const HOOK = `
import os, sys


def counterpart(path):
    real = os.path.realpath(path)
    parts = os.path.relpath(real, CHECKOUT).split(os.sep)
    if parts[0] == os.pardir or {".evo", ".git", "site-packages"} & set(parts):
        return path
    return os.path.normpath(os.path.join(WORKTREE, *parts))


def moved_folder(path):
    new = counterpart(path)
    return new if os.path.isdir(new) else path


def moved_module(path):
    # Also when a variant removed the module: the checkout's copy must not stand in for it.
    new = counterpart(path)
    return new if os.path.isdir(os.path.dirname(new)) else path


def redirect_finders():
    for name, module in list(sys.modules.items()):
        if name.startswith("__editable__"):
            mapping = getattr(module, "MAPPING", {})
            mapping.update({key: moved_module(path) for key, path in mapping.items()})
            for paths in getattr(module, "NAMESPACES", {}).values():
                paths[:] = map(moved_folder, paths)
        elif name == "editables.redirector":
            mapping = module.RedirectingFinder._redirections
            mapping.update({key: moved_module(path) for key, path in mapping.items()})


def installed_copies(source):
    """The names in src/ that an installer copied from this very project."""
    names = {name[:-3] if name.endswith(".py") else name for name in os.listdir(source)} - {"__pycache__"}
    for site in sys.path:
        if not site.endswith("-packages") or not os.path.isdir(site):
            continue
        entries = os.listdir(site)
        shared = [entry for entry in entries if (entry[:-3] if entry.endswith(".py") else entry) in names]
        for entry in entries if shared else []:
            if entry.endswith(".dist-info") and came_from_project(os.path.join(site, entry)):
                with open(os.path.join(site, entry, "RECORD"), encoding="utf-8") as record:
                    yield from names & {line.split("/")[0].split(".")[0] for line in record}


def came_from_project(info):
    if not all(os.path.isfile(os.path.join(info, name)) for name in ("direct_url.json", "RECORD")):
        return False
    import json
    from urllib.parse import unquote, urlparse

    with open(os.path.join(info, "direct_url.json"), encoding="utf-8") as file:
        url = urlparse(json.load(file).get("url", ""))
    return url.scheme == "file" and os.path.realpath(unquote(url.path)) == os.path.realpath(os.path.join(CHECKOUT, PREFIX))


class ProjectFinder:
    def __init__(self, source, copies, replaced):
        self.source, self.copies, self.replaced = source, copies, replaced

    def find_spec(self, name, path=None, target=None):
        if name in self.copies:
            from importlib.machinery import PathFinder

            return PathFinder.find_spec(name, [self.source])

    def find_distributions(self, context=None):
        # The .egg-info of a develop install is untracked, so it is only in the checkout.
        from importlib.metadata import DistributionFinder, MetadataPathFinder

        if context is not None and context.path is not sys.path:
            return []
        wanted = DistributionFinder.Context(name=getattr(context, "name", None), path=self.replaced)
        return MetadataPathFinder.find_distributions(wanted)


def redirect():
    here = os.path.dirname(os.path.abspath(__file__))
    before = [path for path in sys.path if os.path.abspath(path) != here]
    sys.path[:] = [moved_folder(path) if os.path.isabs(path) else path for path in before]
    replaced = [path for path in before if path not in sys.path]
    redirect_finders()
    source = os.path.join(WORKTREE, PREFIX, "src")
    copies = set()
    if os.path.isdir(source):
        copies = set(installed_copies(source))
        if source not in sys.path:
            sys.path.append(source)
    if copies or replaced:
        sys.meta_path.insert(0, ProjectFinder(source, copies, replaced))


redirect()
# The environment may have a sitecustomize of its own, which this one hid.
${LOAD_HIDDEN_SITECUSTOMIZE}
`;

/**
 * The variables under which Python imports the worktree's code, and not the checkout's. A host that runs the benchmark
 * itself needs them too. The hook that they name is written to git's folder for the worktree, and goes when that does.
 */
export function worktreeEnvironment(
  worktree: Worktree,
  inherited: NodeJS.ProcessEnv = process.env,
): Record<string, string> {
  const admin = adminDir(worktree);
  if (!admin) return {};
  const { repo, root } = worktree;
  const folder = join(admin, "evo-python");
  const file = join(folder, "sitecustomize.py");
  // A JSON list of strings is a Python one too.
  const hook = `CHECKOUT, WORKTREE, PREFIX = ${JSON.stringify([repo.root, root, repo.prefix])}\n${HOOK}`;
  if (!existsSync(file) || readFileSync(file, "utf8") !== hook) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, hook);
  }
  return {
    PYTHONPATH: [folder, inherited.PYTHONPATH].filter(Boolean).join(delimiter),
    // Bytecode kept outside the worktree would outlive its cleaning.
    ...(inherited.PYTHONPYCACHEPREFIX && { PYTHONPYCACHEPREFIX: "" }),
  };
}
