/** A function in a profile, or without `function` the top level of a file. Shares are of the profile's time. */
export interface HotSpot {
  file: string;
  function?: string | undefined;
  line: number;
  /** Its own, with the libraries that it calls. */
  share: number;
  /** With the project's other functions that it calls. */
  total: number;
  /** The one that led to most time first. */
  callers: string[];
  lines: { line: number; share: number; code: string }[];
}

/** Where one run of the benchmark spent its time in the project's own code. */
export interface Profile {
  ms: number;
  /** The hottest first. */
  spots: HotSpot[];
  /** It was taken to explain why a variant lost. */
  ofLoss?: boolean;
}

export function formatShare(share: number): string {
  return `${Math.round(share * 100)}%`;
}
