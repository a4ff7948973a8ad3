import type { Language } from "../../code/languages.ts";
export interface Frame {
  /** From the project folder. Empty where the program has no debug information, so that the name must find it. */
  path: string;
  /** Any line of the function, or 0 for a file's top level. */
  line: number;
  name: string;
}

export interface StackSample {
  ms: number;
  /** The innermost first. */
  frames: Frame[];
  /** The line that the innermost frame was at, where that is known. */
  at?: number | undefined;
  /** Python was importing a module, the project's or a library. */
  isImporting?: boolean;
}

export interface Profiling {
  /** For the profiler's own files. */
  folder: string;
  /** The project folder in which the benchmark runs. */
  directory: string;
  command: string;
  /** What the command would run with, besides the inherited environment. */
  env: Record<string, string>;
  languages: ReadonlySet<Language>;
  /** About how long the benchmark will run. */
  seconds: number;
}

/** A way to sample where a benchmark spends its time. All that suit a project run at once. */
export interface Profiler {
  /** What to run the benchmark with. Undefined if it does not suit the project, or this machine lacks it. */
  attach(profiling: Profiling): Promise<{ env?: Record<string, string>; prefix?: string[] } | undefined>;
  read(profiling: Profiling): Promise<StackSample[]>;
}
