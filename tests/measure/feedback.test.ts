import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { usefulOutput } from "../../src/measure/feedback.ts";

const noise = "working on the next item\n".repeat(500);

test.each([
  "a.c: In function 'main':\na.c:3:5: error: 'x' undeclared",
  'kernel.cu(12): error: identifier "x" is undefined',
  "error[E0425]: cannot find value `x` in this scope",
  "error: expected `;`\n --> src/main.rs:2:3",
  "src/a.ts(1,7): error TS2322: Type 'string' is not assignable",
  "In file included from a.c:1:\nh.h: In function 'f':\nh.h:1:16: error: 'x' undeclared",
  "/usr/bin/ld: c.o: in function `main':\nc.c:(.text+0x0): multiple definition of `main'",
  "/usr/bin/ld: cannot find -lnope: No such file or directory",
  "gcc: error: unrecognized command-line option '-fbogus'",
  "d.c:1: Error: no such instruction: `bogus'",
  "ptxas error   : Entry function '_Z1kPf' uses too much shared data",
  "error: linking with `cc` failed: exit status: 1",
  "error TS6053: File 'nope.ts' not found.",
  "./main.go:4:2: undefined: x",
  "Main.java:3: error: ';' expected",
  "--- FAIL: TestSort (0.00s)",
  "a.out: a.c:4: main: Assertion `n > 0' failed.",
])("starts at %s", (error) => {
  for (const output of [
    { stdout: noise, stderr: `${noise}${error}\n${noise}` },
    { stdout: `${noise}${error}\n${noise}`, stderr: noise },
  ]) {
    expect(usefulOutput(output, []).slice(0, error.length)).toBe(error);
  }
});

test("gives a Python traceback with its cause", () => {
  const script = "try:\n  {}['k']\nexcept KeyError:\n  raise ValueError('bad size')";
  const { stderr } = spawnSync("python3", ["-c", script], { encoding: "utf8" });
  expect(usefulOutput({ stdout: noise, stderr: noise + stderr + noise }, [])).toMatch(
    /^Traceback.*KeyError.*ValueError: bad size/s,
  );
});

test("gives a Node stack with its source line and message, without Node's own frames", () => {
  const { stderr } = spawnSync(process.execPath, ["-e", "null.size"], { encoding: "utf8" });
  const text = usefulOutput({ stdout: "", stderr: noise + stderr + noise }, []);
  expect(text).toMatch(/^\[eval\]:1\nnull.size\n.*TypeError: Cannot read/s);
  expect(text).not.toContain("node:internal");
});

test("otherwise gives the end of both streams, as a terminal would show it", () => {
  const text = usefulOutput({ stdout: `${noise}wrong answer\r\n`, stderr: `${noise}1%\r\x1b[32m100%\x1b[0m\r\n` }, []);
  expect(text).toMatch(/wrong answer\n.*item\n100%$/s);
});

test("masks before cutting, also a secret split by colour", () => {
  const stderr = "QQQQQQ\x1b[1mQQQQQQ and more";
  for (let size = 0; size < 30; size++) {
    expect(usefulOutput({ stdout: "", stderr }, ["Q".repeat(12)], size)).not.toContain("Q");
  }
});

test("stays within its size and cuts between characters", () => {
  const text = fc.array(fc.constantFrom("é", "🙂", "\n", "\r", "a.c:1:1: error: x", "語".repeat(300)));
  fc.assert(
    fc.property(text, text, fc.nat(2000), (stdout, stderr, size) => {
      const result = usefulOutput({ stdout: stdout.join(""), stderr: stderr.join("") }, [], size);
      expect(Buffer.byteLength(result)).toBeLessThanOrEqual(size);
      expect(Buffer.from(result).toString()).not.toContain("\uFFFD");
    }),
    { seed: 1 },
  );
});
