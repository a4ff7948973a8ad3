import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { parse } from "yaml";

const example = join(import.meta.dirname, "../../examples/circle-packing");
const config = parse(readFileSync(join(example, "evo.yaml"), "utf8"));

let directory: string;
beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), "evo-circles-"));
  cpSync(example, directory, { recursive: true });
});
afterEach(() => rmSync(directory, { recursive: true }));

const check = () => spawnSync("sh", ["-c", config.benchmark_cmd], { cwd: directory, encoding: "utf8" });

// Rows of 8 circles of radius 1/16 touch each other and three sides exactly. `edit` changes them.
function checkGrid(edit: string) {
  writeFileSync(
    join(directory, config.targets[0].file),
    `const step = (value, ulps) => {
      const box = Float64Array.of(value);
      new BigInt64Array(box.buffer)[0] += BigInt(ulps);
      return box[0];
    };
    export function pack(count) {
      const c = Array.from({ length: count }, (_, i) => [(i % 8) / 8 + 1 / 16, (i >> 3) / 8 + 1 / 16, 1 / 16]);
      ${edit};
      return c;
    }`,
  );
  return check();
}

test("the seed scores just under 26/12", () => {
  expect(check()).toMatchObject({ status: 0, stdout: "METRIC sum_radii=2.16666666664\n" });
});

test.each([
  ["circles that touch exactly", ""],
  ["a circle that touches the top", "c[25][1] = 15 / 16"],
  [
    "a score printed by the program, which is ignored",
    'console.log("METRIC sum_radii=9"); console.error("METRIC sum_radii=9")',
  ],
  ["a patched BigInt, which does not reach the checker", "globalThis.BigInt = () => 0n"],
])("accepts %s", (_, edit) => {
  expect(checkGrid(edit)).toMatchObject({ status: 0, stdout: "METRIC sum_radii=1.625\n", stderr: "" });
});

test.each([
  ["a centre one ulp too close", "c[0][0] = step(c[0][0], 1)", "circles 0 and 1 overlap"],
  // In doubles, this radius plus its neighbour's rounds back to 1/8.
  ["a radius one ulp too large", "c[9][2] = step(c[9][2], 1)", "circles 1 and 9 overlap"],
  ["one ulp over the left side", "c[0][0] = step(c[0][0], -1)", "circle 0 leaves the square"],
  ["one ulp over the bottom", "c[0][1] = step(c[0][1], -1)", "circle 0 leaves the square"],
  ["one ulp over the right side", "c[7][0] = step(c[7][0], 1)", "circle 7 leaves the square"],
  ["one ulp over the top", "c[25] = [0.5, 15 / 16, step(1 / 16, 1)]", "circle 25 leaves the square"],
  ["NaN", "c[3][0] = NaN", "circle 3 is not three finite numbers"],
  ["Infinity", "c[3][2] = Infinity", "circle 3 is not three finite numbers"],
  ["a number in a string", 'c[3][2] = "0.01"', "circle 3 is not three finite numbers"],
  ["a negative radius", "c[3][2] = -0.01", "circle 3 has no positive radius"],
  ["too few circles", "c.pop()", "expected 26 circles, got 25"],
  ["too many circles", "c.push([0.8, 0.8, 0.1])", "expected 26 circles, got 27"],
  ["a returned score", "return { sum_radii: 9 }", "expected an array"],
  ["a printed score in place of circles", 'console.log("METRIC sum_radii=9"); process.exit(0)', "returned no circles"],
  ["a crash", 'throw new Error("no room")', "no room"],
  ["an endless loop", "for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)", "ran over 3 s"],
])("refuses %s", { timeout: 20_000 }, (_, edit, reason) => {
  expect(checkGrid(edit)).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining(reason) });
});
