import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { EvoError, UsageError } from "../base/errors.ts";
import { hasLightMeter } from "./process/meter.ts";
import { findProgram } from "./process/programs.ts";
import type { CommandRequest, CommandResult } from "./process/run.ts";

const BUILT_INS = ["wall_seconds", "cpu_seconds", "peak_rss_mb", "instructions"];
/** Under a name of its own, since a benchmark may print a `peak_rss_mb` too. */
export const WATCHED_MEMORY = "peak_memory_mb";
/** perf's line for a counter that worked. Hybrid processors have one for each kind of core. */
const PERF_COUNT = /^(\d+),[^,]*,[^,]*instructions/gm;
const VALGRIND_COUNT = /^==\d+== I +refs: +([\d,]+)$/gm;

/** Whether the engine measures this metric itself, so that the benchmark need not print it. */
export function isBuiltIn(name: string): boolean {
  return BUILT_INS.includes(name);
}

export interface Instruments {
  /** What to run the command with. */
  request: Pick<CommandRequest, "meter" | "prefix">;
  /** The built-in metrics that could be measured. */
  read(result: CommandResult): Record<string, number>;
}

interface Counter {
  prefix: string[];
  /** Finds each count in the files that it writes. */
  pattern: RegExp;
}

async function instructionCounter(names: readonly string[], folder: string): Promise<Counter> {
  mkdirSync(folder);
  const [perf, valgrind] = ["perf", "valgrind"].map((name) => findProgram(name, process.env.PATH));
  const { execa } = await import("execa");
  const stat = ["stat", "-x,", "-e", "instructions:u"];
  if (perf && (await execa(perf, [...stat, "true"], { reject: false })).stderr.match(PERF_COUNT))
    return { prefix: [perf, ...stat, "-o", join(folder, "perf"), "--"], pattern: PERF_COUNT };
  if (!valgrind) {
    throw new EvoError(
      "Counting instructions needs perf with hardware counters, or else Valgrind. This machine has neither.",
      "Install valgrind, or use cpu_seconds.",
    );
  }
  const distorted = names.find((name) => name !== "instructions" && isBuiltIn(name));
  if (distorted) {
    throw new UsageError(
      `This machine has no hardware counters, so Valgrind counts instructions, and that distorts ${distorted}.`,
      "Use only one of the two.",
    );
  }
  const options = ["--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null", "--trace-children=yes"];
  return { prefix: [valgrind, ...options, `--log-file=${folder.replaceAll("%", "%%")}/%p`], pattern: VALGRIND_COUNT };
}

function countIn(folder: string, { pattern }: Counter): number | null {
  const counts = readdirSync(folder).flatMap((name) => [...readFileSync(join(folder, name), "utf8").matchAll(pattern)]);
  return counts.reduce((sum, [, digits = ""]) => sum + Number(digits.replaceAll(",", "")), 0) || null;
}

/** What it takes to measure the built-in metrics among `names`. The command must be able to write to `scratch`. */
export async function instrumentsFor(
  names: readonly string[],
  scratch: string,
  watchesMemory = false,
): Promise<Instruments> {
  const folder = join(scratch, "counts");
  const counter = names.includes("instructions") ? await instructionCounter(names, folder) : undefined;
  const asked = names.includes("peak_rss_mb") ? "memory" : names.includes("cpu_seconds") ? "cpu" : undefined;
  // Unasked, memory is read only where that cannot disturb what is measured.
  const readsMemory = watchesMemory && !counter && (asked !== undefined || hasLightMeter());
  const meter = asked ?? (readsMemory ? "memory" : undefined);
  return {
    request: { meter, prefix: counter?.prefix },
    read({ wallSeconds, cpuSeconds, peakRssMb }) {
      const measured = {
        wall_seconds: wallSeconds,
        cpu_seconds: names.includes("cpu_seconds") ? cpuSeconds : null,
        peak_rss_mb: names.includes("peak_rss_mb") ? peakRssMb : null,
        [WATCHED_MEMORY]: readsMemory && !names.includes("peak_rss_mb") ? peakRssMb : null,
        instructions: counter ? countIn(folder, counter) : null,
      };
      return Object.fromEntries(
        Object.entries(measured).flatMap(([name, value]) => (value === null ? [] : [[name, value]])),
      );
    },
  };
}
