import { extname } from "node:path";

/** The languages that are parsed. Others get a text search. */
export type Language = "python" | "javascript" | "typescript" | "tsx" | "c" | "cpp" | "cuda" | "rust" | "go" | "java";

const PARSED: readonly (readonly [Language, string])[] = [
  ["python", "py pyi pyw"],
  ["javascript", "js mjs cjs jsx"],
  ["typescript", "ts mts cts"],
  ["tsx", "tsx"],
  ["c", "c"],
  ["cpp", "h cc cpp cxx c++ hh hpp hxx h++ inl ipp tpp cppm ixx"],
  ["cuda", "cu cuh"],
  ["rust", "rs"],
  ["go", "go"],
  ["java", "java"],
];

const LANGUAGES: ReadonlyMap<string, Language> = new Map(
  PARSED.flatMap(([language, extensions]) => extensions.split(" ").map((extension) => [extension, language] as const)),
);

// `.d` is left out: compilers write dependency lists under that name.
const OTHER_SOURCES: ReadonlySet<string> = new Set(
  [
    "sh bash zsh fish ps1 bat awk tcl pl pm rb php lua r jl m mm pyx pxd mojo sql",
    "f for f77 f90 f95 f03 f08 zig nim cr odin pas adb ads asm s v sv vhd vhdl sol",
    "cs fs fsx vb kt kts scala groovy clj cljs swift dart vue svelte",
    "hs ml mli ex exs erl elm lisp scm rkt lean",
    "cl hip ispc glsl hlsl wgsl metal slang vert frag comp geom",
  ].flatMap((extensions) => extensions.split(" ")),
);

/** A path's extension in lower case, without the dot. */
export function extensionOf(path: string): string {
  return extname(path).slice(1).toLowerCase();
}

export function languageOf(path: string): Language | undefined {
  return LANGUAGES.get(extensionOf(path));
}

/** C, C++ and CUDA, which share one grammar and a preprocessor. */
export function isCFamily(path: string): boolean {
  const language = languageOf(path);
  return language === "c" || language === "cpp" || language === "cuda";
}

/** Whether a path names program text, as opposed to data, a log or build output. */
export function isSourceFile(path: string): boolean {
  if (/\.min\.[cm]?js$/i.test(path)) return false;
  return languageOf(path) !== undefined || OTHER_SOURCES.has(extensionOf(path));
}
