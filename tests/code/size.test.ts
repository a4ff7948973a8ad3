import { expect, test } from "vitest";
import { codeSize } from "../../src/code/size.ts";

test.each([
  ["a.py", "x = f(1)  # why\n", 6],
  ["a.js", "/* why */ let s = 'a b';", 5],
  ["a.rs", "/// why\nfn f() {}", 6],
  ["a.py", "", 0],
  ["a.txt", "ab c\r\n\td", 4],
])("the size of %s holding %j is %i", async (path, text, size) => {
  expect(await codeSize(path, text)).toBe(size);
});
