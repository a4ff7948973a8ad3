import { constants } from "node:os";
import { EvoError } from "../../base/errors.ts";
import { runtimePath } from "../../base/installation.ts";
import { findProgram, isExecutable } from "./programs.ts";

const TIME = "/usr/bin/time";
const MB = 1024 * 1024;

/** What a meter is mainly wanted for. Either reports both. */
export type Meter = "memory" | "cpu";

export interface MeterReport {
  /** The peak of the largest single process, in units of 2^20 bytes. */
  peakRssMb: number | null;
  /** User and system time, of the command and all its descendants. */
  cpuSeconds: number | null;
  /** The signal that ended the command, which the meter's own exit code hides. */
  signal: string | null;
}

/** Whether there is a meter that adds next to nothing to a command's time. */
export function hasLightMeter(): boolean {
  return isExecutable(TIME);
}

/**
 * Arguments to put before a command so that the kernel's own accounts of it are reported on stderr. Python's own size
 * is a floor under the peak that it reports, while `time` rounds to 10 ms and misses processes that nobody waits for.
 */
export function meterArguments(meter: Meter): string[] {
  const format = process.platform === "linux" ? ["-f", "evo-usage %M kb %U user %S sys"] : ["-l"];
  const time = isExecutable(TIME) ? [TIME, ...format] : undefined;
  const python = findProgram("python3", process.env.PATH);
  const script = python ? [python, "-I", "-S", runtimePath("python/meter.py")] : undefined;
  const chosen = meter === "memory" ? (time ?? script) : (script ?? time);
  if (chosen) return chosen;
  throw new EvoError(
    `Measuring peak_rss_mb or cpu_seconds needs ${TIME} or python3, and neither was found.`,
    "Install one of them, for example with `apt-get install time`.",
  );
}

export function readMeterReport(report: string): MeterReport {
  const kilobytes = /^evo-usage (\d+) kb /m.exec(report)?.[1];
  // macOS counts bytes where the other BSDs count kilobytes.
  const bsd = /^ *(\d+) +maximum resident set size$/m.exec(report)?.[1];
  const bytes = kilobytes ? Number(kilobytes) * 1024 : Number(bsd) * (process.platform === "darwin" ? 1 : 1024);
  const [, user, system] = /([\d.]+) user +([\d.]+) sys$/m.exec(report) ?? [];
  const signalNumber = Number(/^Command terminated by signal (\d+)$/m.exec(report)?.[1]);
  return {
    peakRssMb: bytes > 0 ? bytes / MB : null,
    cpuSeconds: user ? Number(user) + Number(system) : null,
    signal: Object.entries(constants.signals).find(([, number]) => number === signalNumber)?.[0] ?? null,
  };
}
