import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { findProgram } from "../process/programs.ts";
import { goFrames, keepGoProgram, runsGo, runsGoTest } from "./go.ts";
import { isNative, isSystemFile, nativeFrame, outputOf } from "./native.ts";
import { dropStaleMappings } from "./perf-data.ts";
import type { Frame, Profiler, Profiling } from "./profiler.ts";

/** Each sample holds a copy of the stack, which takes time to unwind, so the rate aims at about this many. */
const SAMPLES = 1000;
const RATE = { least: 49, most: 1999 };
const MAX_DEPTH = 32;
/** Time in the kernel, as for page faults, counts for the code that caused it. Where that is forbidden, perf leaves it out. */
const RECORD = ["record", "-q", "-N", "-B", "--no-bpf-event", "-e", "cpu-clock", "--user-callchains"];
const STACK_LINE = /^\s+[\da-f]+ (.+)\+0x([\da-f]+) \((.+)\)$/;

interface Address {
  program: string;
  symbol: string;
  offset: number;
}

const dataFile = ({ folder }: Profiling): string => join(folder, "perf.data");

/** The software clock needs no hardware counters, but the kernel may still forbid sampling. */
export async function workingPerf({ folder }: Profiling): Promise<string | undefined> {
  const perf = findProgram("perf", process.env.PATH);
  const trial = [...RECORD, "-o", join(folder, "trial.data"), "--", "echo", "works"];
  return perf && (await outputOf(perf, trial)) === "works" ? perf : undefined;
}

function parseStacks(script: string): { ms: number; addresses: Address[] }[] {
  return script.split(/\n\s*\n/).map((block) => {
    const [period = "", ...lines] = block.trim().split("\n");
    const addresses = lines.slice(0, MAX_DEPTH).flatMap((line, depth) => {
      const [, symbol = "", offset = "", program = ""] = STACK_LINE.exec(line) ?? [];
      // A caller's address is that of the instruction after its call.
      return isSystemFile(program)
        ? []
        : { program, symbol, offset: Math.max(0, Number.parseInt(offset, 16) - Math.min(1, depth)) };
    });
    return { ms: Number.parseFloat(period) / 1e6 || 0, addresses };
  });
}

const keyOf = ({ program, symbol, offset }: Address): string => `${program} ${symbol} ${offset}`;

/** Each address's frames, inlined functions included. perf can look them up too, but takes minutes over it. */
async function framesIn(
  program: string,
  addresses: readonly Address[],
  profiling: Profiling,
): Promise<[string, Frame[]][]> {
  const { directory } = profiling;
  const table = (await outputOf("nm", ["--defined-only", program])).split("\n").map((line) => line.split(" "));
  const starts = new Map(table.map(([start = "", , symbol]) => [symbol, Number.parseInt(start, 16)]));
  const places = addresses.map(({ symbol, offset }) => {
    const entry = starts.get(symbol) ?? 0;
    return { entry, at: entry + offset };
  });
  const inGo = runsGo(profiling) && (await goFrames(program, places, directory));
  if (inGo) return addresses.map((address, index) => [keyOf(address), inGo[index] ?? []]);
  const input = places.map(({ at }) => at.toString(16)).join("\n");
  const answers = (await outputOf("addr2line", ["-a", "-f", "-i", "-C", "-e", program], `${input}\n`)).split(
    /^0x[\da-f]+\n/m,
  );
  return addresses.map((address, index) => {
    const found = [...(answers[index + 1] ?? "").matchAll(/^(.+)\n(.*):(\d+|\?)/gm)];
    const frames = found.flatMap(([, name = "", file, line]) =>
      nativeFrame(name === "??" ? address.symbol : name, file, Number(line) || 0, directory),
    );
    return [keyOf(address), found.length > 0 ? frames : nativeFrame(address.symbol, undefined, 0, directory)];
  });
}

export const perf: Profiler = {
  async attach(profiling) {
    const program = isNative(profiling) && !runsGoTest(profiling) && (await workingPerf(profiling));
    if (!program) return undefined;
    const rate = Math.round(Math.min(RATE.most, Math.max(RATE.least, SAMPLES / profiling.seconds)));
    // perf cannot unwind Go's stacks by their tables, but Go keeps frame pointers.
    const [unwinding, env] = runsGo(profiling) ? ["fp", keepGoProgram(profiling)] : ["dwarf,4096", {}];
    const options = ["-F", String(rate), "--call-graph", unwinding, "-o", dataFile(profiling)];
    return { env, prefix: [program, ...RECORD, ...options, "--"] };
  },
  async read(profiling) {
    if (!existsSync(dataFile(profiling))) return [];
    const recording = readFileSync(dataFile(profiling));
    dropStaleMappings(recording);
    // A copy, since a command in a sandbox or a container may have written the first as another user.
    const mended = join(profiling.folder, "mended.data");
    writeFileSync(mended, recording);
    const fields = ["--no-inline", "--no-demangle", "-F", "period,ip,sym,symoff,dso"];
    const stacks = parseStacks(await outputOf("perf", ["script", "-f", "-i", mended, ...fields]));
    const distinct = [
      ...new Map(stacks.flatMap(({ addresses }) => addresses.map((address) => [keyOf(address), address]))).values(),
    ];
    const known = new Map<string, Frame[]>();
    for (const program of new Set(distinct.map((address) => address.program))) {
      const own = distinct.filter((address) => address.program === program);
      for (const [key, frames] of await framesIn(program, own, profiling)) known.set(key, frames);
    }
    return stacks.map(({ ms, addresses }) => {
      const frames = addresses.flatMap((address) => known.get(keyOf(address)) ?? []);
      return { ms, frames, at: frames[0]?.line };
    });
  },
};
