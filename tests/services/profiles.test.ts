import { chmodSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startServer } from "../support/evo.ts";
import { isolatedEnv, makeRepo, scratch, write } from "../support/scratch.ts";

const C = {
  "lib.c": `unsigned hot(unsigned n) {
  unsigned h = 1;
  for (unsigned i = 0; i < n; i++) h = h * 31 + (h >> 3) + i;
  return h;
}
int unused(int n) { int t = 0; for (int a = 0; a < n; a++) for (int b = 0; b < n; b++) t += a ^ b; return t; }
`,
  "run.c": '#include <stdio.h>\nunsigned hot(unsigned);\nint main(void) { printf("%u\\n", hot(TURNS)); }\n',
};
const RUST = {
  "run.rs": 'mod work;\nfn main() { println!("{}", work::hot(std::hint::black_box(200_000_000))); }\n',
  "work.rs":
    "#[inline(never)]\npub fn hot(n: u64) -> u64 { (0..n).fold(1u64, |h, i| h.wrapping_mul(31) ^ (h >> 3) ^ i) }\npub fn unused() {}\n",
};
const GO = {
  "go.mod": "module m\n\ngo 1.19\n",
  "m.go":
    "package m\n\nfunc hot(n int) (h int) {\n\tfor i := 0; i < n; i++ {\n\t\th = h*31 + h>>3 + i\n\t}\n\treturn\n}\n\nfunc unused() {}\n",
  "m_test.go":
    'package m\n\nimport "testing"\n\nvar sink int\n\nfunc BenchmarkHot(b *testing.B) { sink = hot(300000000) }\n',
};
/** Its time is in the standard library, under a function that is inlined from there. */
const GO_PROGRAM = {
  "go.mod": GO["go.mod"],
  "m.go":
    'package m\n\nimport "sort"\n\n//go:noinline\nfunc hot(b []int) { sort.Ints(b) }\n\nfunc Run() int {\n\tb := make([]int, 10000)\n\tfor i := 0; i < 20000; i++ {\n\t\thot(b)\n\t}\n\treturn b[0]\n}\n',
  "bench/main.go": 'package main\n\nimport "m"\n\nfunc main() { println(m.Run()) }\n',
};
const VITEST = {
  "package.json": '{"type": "module"}',
  ".gitignore": "node_modules\n",
  "work.ts":
    "type N = number;\n\nexport function unused(): void {}\n\nexport function hot(n: N): N {\n  let h = 1;\n  for (let i = 0; i < n; i++) h = (h * 31 + i) % 1009;\n  return h;\n}\n",
  "work.bench.ts":
    'import { bench } from "vitest";\nimport { hot } from "./work.ts";\nbench("hot", () => void hot(1e6), { time: 700 });\n',
};

function withoutPerf() {
  const folder = scratch();
  write(folder, { perf: "#!/bin/sh\nexit 255\n" });
  chmodSync(join(folder, "perf"), 0o755);
  return { PATH: `${folder}:${process.env.PATH}` };
}

test("time in libc counts for its caller in every run, whatever started the program", async () => {
  const repo = makeRepo({
    ...C,
    "lib.c": `${C["lib.c"]}#include <stdlib.h>
double parse(int n) { double t = 0; while (n--) t += strtod("1.234567890123456789e-200", 0); return t; }
`,
    "run.c":
      "unsigned hot(unsigned); double parse(int);\nint main(void) { return hot(30000000) + parse(2000000) < 0; }\n",
  });
  const { call } = await startServer(repo, isolatedEnv());
  const build_cmd = "cc -O1 -g -o run run.c lib.c";
  for (const benchmark_cmd of ["./run", "exec ./run", "bash -c './run; true'", "env sh -c 'env ./run; true'"]) {
    const { suggestions } = await call("evo_suggest_targets", { repo_path: repo, benchmark_cmd, build_cmd });
    expect(suggestions[0].target, benchmark_cmd).toMatchObject({ function: "parse" });
  }
});

test.each([
  ["C with line numbers", C, "cc -O1 -g -DTURNS=200000000 -o run run.c lib.c && ./run", "lib.c"],
  ["C where perf is forbidden", C, "cc -O1 -DTURNS=10000000 -o run run.c lib.c && ./run", "lib.c", withoutPerf],
  ["Rust without debug information", RUST, "rustc -O run.rs && ./run", "work.rs"],
  ["Go", GO, "go test -bench . -benchtime 1x", "m.go"],
  ["Go under go run", GO_PROGRAM, "go run bench/main.go", "m.go"],
  ["vitest's workers", VITEST, "node_modules/.bin/vitest bench --run", "work.ts"],
])(
  "%s is profiled, and code that did not run is not suggested",
  async (_, files, benchmark_cmd, file, env = () => ({})) => {
    const repo = makeRepo(files);
    if (files === VITEST) symlinkSync(join(import.meta.dirname, "../../node_modules"), join(repo, "node_modules"));
    const toolchains = { RUSTUP_HOME: process.env.RUSTUP_HOME ?? `${process.env.HOME}/.rustup`, GOFLAGS: "-mod=mod" };
    const { call } = await startServer(repo, isolatedEnv({ ...toolchains, ...env() }));
    const { suggestions, notes } = await call("evo_suggest_targets", { repo_path: repo, benchmark_cmd });
    expect(suggestions, notes.join()).toMatchObject([{ source: "profile", target: { file, function: "hot" } }]);
  },
);
