import type { Quantity } from "./quantity.ts";
import type { ResultFiles } from "./result-files.ts";

/** One appearance of a metric in a source. */
export interface Sighting {
  key: string;
  quantity: Quantity;
  /** The text it was read from, where the key does not say enough. */
  quote?: string;
  /** Other names that mean this metric, tried when no key matches. */
  aliases?: readonly string[];
  private?: boolean;
}

export interface Findings {
  /** In the order written: of those with one key, the last counts. */
  sightings: Sighting[];
  /** The source says that the run failed, or cannot be read. */
  failure?: string | undefined;
  /** Why the source gave nothing, for when no other source does. */
  hint?: string | undefined;
  textFeedback?: string | undefined;
}

/** A run's output as plain text with `\n` line ends, and what is wanted from it. */
export interface FormatInput {
  stdout: string;
  stderr: string;
  files: ResultFiles;
  /** The objectives that the benchmark prints, so without the built-in ones. */
  objectives: readonly string[];
  /** Those, and the metrics that constraints need. */
  names: readonly string[];
  regex: string | undefined;
}

export interface Format {
  /** Stored in pins, so it never changes. */
  id: string;
  label: string;
  /**
   * `file`, `json`, `marked` and `text` give names of their own. `numbers` and `sentence` go by position, and
   * `regex` is the user's.
   */
  kind: "regex" | "file" | "marked" | "json" | "text" | "numbers" | "sentence";
  /** Mostly logs, so it is read only for a name that matches. */
  isLog?: boolean;
  /** Undefined when the output has nothing in this format. */
  read(input: FormatInput): Findings | undefined;
}

export type Stream = "stdout" | "stderr";

export const DEFAULT_OBJECTIVE = "score";
