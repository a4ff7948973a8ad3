import { expect, test } from "vitest";
import { failure } from "../../src/measure/bench.ts";

test.each([
  ['{"score": 1, "private": {"a": {"b": 4242}}, "n": 2}', '{"score": 1, ..., "n": 2}'],
  ["{'private_metrics': {'a': 4242}}\nboom", "{...}\nboom"],
  ['{"private": {"note": "\\"}", "a": 4242}}', "{...}"],
  ['{"private": {"a": 4242, ', "{..."],
  [`{"private": {\n${'"a": 4242,\n'.repeat(2000)}"b": 1}}\nboom`, "{...}\nboom"],
])("a failure's feedback leaves out private metrics (%#)", (text, shown) => {
  for (const output of [
    { stdout: text, stderr: "" },
    { stdout: "", stderr: text },
  ])
    expect(failure("benchmark", "It failed.", output).feedback).toBe(`[benchmark] ${shown}`);
});
