import { expect, test } from "vitest";
import { profileFrom } from "../../src/measure/profile/hot-spots.ts";
import { scratch, write } from "../support/scratch.ts";

test("a line outside a function counts for its share, but is not shown as one of its hot lines", async () => {
  const folder = scratch();
  write(folder, { "a.c": "int hot(int n) {\n  return n * n;\n}\n\nint cold() {\n  return 0;\n}\n" });
  const sample = (ms, line) => ({ ms, at: line, frames: [{ path: "a.c", line, name: "hot" }] });
  const { spots } = await profileFrom([sample(60, 2), sample(40, 6)], folder, new Set(["a.c"]));
  expect(spots).toMatchObject([{ function: "hot", share: 1, lines: [{ line: 2, share: 0.6, code: "return n * n;" }] }]);
});
