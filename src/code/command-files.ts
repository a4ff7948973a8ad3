import { posix } from "node:path";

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
