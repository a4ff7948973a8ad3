import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runtimePath } from "../../base/installation.ts";
import { NATIVE_LANGUAGES, nativeFrame, outputOf } from "./native.ts";
import type { Frame, Profiler, Profiling, StackSample } from "./profiler.ts";

/** An address in a program, and that of the function which holds it. */
interface Place {
  at: number;
  entry: number;
}

export function runsGoTest({ command }: Profiling): boolean {
  return /\bgo +test\b/.test(command) && !/\bgo +run\b/.test(command);
}

function withGoFlags(...flags: string[]): string {
  return [process.env.GOFLAGS ?? "", ...flags].join(" ").trim();
}

/** Whether the benchmark is a Go program, rather than one in another compiled language that the project also has. */
export function runsGo({ languages, command }: Profiling): boolean {
  const hasOthers = NATIVE_LANGUAGES.some((language) => language !== "go" && languages.has(language));
  return languages.has("go") && (!hasOthers || /\bgo +\w/.test(command));
}

/** Variables that make `go run` keep its program, with the symbols, for perf to read afterwards. */
export function keepGoProgram({ folder }: Profiling): Record<string, string> {
  return { GOTMPDIR: folder, GOFLAGS: withGoFlags("-work", "-ldflags=-s=false") };
}

/**
 * The frame at each place, from Go's own line table, which a program has even without debug information. The table
 * names only the innermost of inlined calls, so where that is a library's, the function's entry stands in.
 */
export async function goFrames(
  program: string,
  places: readonly Place[],
  directory: string,
): Promise<Frame[][] | undefined> {
  const input = places.map(({ at, entry }) => `${at.toString(16)}\n${entry.toString(16)}\n`).join("");
  const answers = (await outputOf("go", ["tool", "addr2line", program], input)).matchAll(/^(.*)\n(.*):(\d+)$/gm);
  const frames = [...answers].map(([, name = "", file, line]) => nativeFrame(name, file, Number(line), directory));
  if (frames.length === 0) return undefined;
  return places.map((_, index) =>
    frames
      .slice(2 * index, 2 * index + 2)
      .flat()
      .slice(0, 1),
  );
}

/** Reads `pprof -raw`: samples as a count, nanoseconds and locations, then each location with what is inlined there. */
function parseRaw(text: string, directory: string): StackSample[] {
  const [samples = "", listed = ""] = text.split(/^(?:Locations|Mappings)$/m);
  const locations = new Map<string, Frame[]>();
  for (const entry of listed.split(/^(?= *\d+: 0x)/m)) {
    const places = [...entry.matchAll(/(\S+) (\/.*?):(\d+)(?::\d+)? s=/g)];
    const frames = places.flatMap(([, name = "", file, line]) => nativeFrame(name, file, Number(line), directory));
    locations.set(/\d+/.exec(entry)?.[0] ?? "", frames);
  }
  return [...samples.matchAll(/^ *\d+ +(\d+): ([\d ]+)$/gm)].map(([, nanoseconds, ids = ""]) => {
    const frames = ids
      .trim()
      .split(" ")
      .flatMap((id) => locations.get(id) ?? []);
    return { ms: Number(nanoseconds) / 1e6, frames, at: frames[0]?.line };
  });
}

/** `go test` strips its binary and deletes it, which leaves perf nothing to read. */
export const goTest: Profiler = {
  async attach(profiling) {
    const wrapper = join(profiling.folder, "profile-go-test");
    // GOFLAGS is split at spaces.
    if (!runsGoTest(profiling) || /\s/.test(wrapper)) return undefined;
    writeFileSync(wrapper, readFileSync(runtimePath("shell/profile-go-test.sh")), { mode: 0o755 });
    return { env: { GOFLAGS: withGoFlags(`-exec=${wrapper}`) } };
  },
  async read({ folder, directory }) {
    const samples: StackSample[] = [];
    for (const name of readdirSync(folder).filter((file) => file.endsWith(".pprof")))
      samples.push(
        ...parseRaw(await outputOf("go", ["tool", "pprof", "-raw", "-symbolize=none", join(folder, name)]), directory),
      );
    return samples;
  },
};
