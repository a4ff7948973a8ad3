import { isAbsolute, relative, resolve } from "node:path";
import type { Language } from "../../code/languages.ts";
import type { Frame, Profiling } from "./profiler.ts";

export const NATIVE_LANGUAGES: readonly Language[] = ["c", "cpp", "cuda", "rust", "go"];
const STANDARD_LIBRARY = /^<?(?:std|core|alloc|__gnu_cxx|runtime)(?:::|\.)/;
const READ_TIMEOUT_MS = 30_000;

export function isNative({ languages }: Profiling): boolean {
  return NATIVE_LANGUAGES.some((language) => languages.has(language));
}

/** A tool's output, or nothing if it fails: a run goes on without a profile. */
export async function outputOf(program: string, args: readonly string[], input = ""): Promise<string> {
  const { execa } = await import("execa");
  const options = {
    input,
    reject: false,
    timeout: READ_TIMEOUT_MS,
    stderr: "ignore",
    env: { DEBUGINFOD_URLS: "" },
  } as const;
  return (await execa(program, args, options)).stdout ?? "";
}

/** `f` from `ns::T<int>::f(int) const`, `<T as Trait>::f::{{closure}}::h0123456789abcdef` or `pkg.(*T).f.func1`. */
export function ownName(symbol: string): string {
  let name = symbol;
  for (let shorter = ""; shorter !== name; )
    [shorter, name] = [name, name.replace(/<[^<>]*>|\([^()]*\)|\[[^[\]]*\]|\{[^{}]*\}/g, "")];
  const parts = name.replace(/ const\b|'\d+$/g, "").split(/::|[. ]/);
  return (
    parts.findLast((part) => !/^(?:|h[\da-f]{16}|func\d+|\d+|isra|constprop|part|cold|llvm|abi0)$/.test(part)) ?? ""
  );
}

/** The frame for a place in a compiled program, unless it is known to lie outside the project. */
export function nativeFrame(symbol: string, file: string | undefined, line: number, directory: string): Frame[] {
  const name = ownName(symbol);
  if (!file || line === 0) return STANDARD_LIBRARY.test(symbol) ? [] : [{ path: "", line: 0, name }];
  const path = relative(directory, resolve(directory, file));
  return path.startsWith("..") || isAbsolute(path) ? [] : [{ path, line, name }];
}

export function isSystemFile(path: string): boolean {
  return !path.startsWith("/") || /^\/(?:usr|lib\w*|s?bin|opt|nix)\/|\/\.(?:rustup|cargo|pyenv|nvm)\//.test(path);
}
