import { test } from "vitest";
import { MAX_PARSED_CHARACTERS } from "../../src/code/parser.ts";
import { expectMarkedRanges } from "./marked-source.ts";

test.each([
  ["a.sh", "f", '# f() {\n«f() {\n  echo "}" $#\n}»\nf 1\n'],
  ["a.sh", "f", "«function f {\n  :\n}»\n"],
  ["a.jl", "step!", "«function step!(x::Vector{T}) where {T}\n  x\nend»\nstep!(y)\n"],
  ["a.jl", "f", "«f(x) = 2x»\ny = f(1)\nf(1) == 2\n"],
  ["a.rb", "A.f", "class A\n  «def self.f(x)\n    x\n  end»\n  def f?\n  end\nend\n"],
  ["a.f90", "solve", "! subroutine solve\n«SUBROUTINE SOLVE(x)\n  x = 1\nEND SUBROUTINE SOLVE»\ncall solve(y)\n"],
  ["a.zig", "f", "«pub fn f(a: u8) !u8 {\n    return f(a);\n}»\n"],
  ["a.lua", "f", "-- function f()\n«function M.f(a)\n  return a\nend»\n"],
  ["a.R", "f", "«f <- function(x) {\n  x\n}»\nf(1)\n"],
  [
    "a.sql",
    "f",
    "DROP FUNCTION f;\n«CREATE FUNCTION f(a int) RETURNS int AS $$\n  SELECT 1\n$$ LANGUAGE sql;»\nSELECT f(1);",
  ],
  ["a.glsl", "f", "vec3 f(vec3 p);\n«vec3 f(vec3 p)\n{\n  return p;\n}»\nvoid main() {\n  if (f(p)) {\n  }\n}\n"],
  ["a.cs", "F", 'class A {\n  string s = "int F() {}";\n  «int F(int a) => a;»\n}\n'],
  ["a.hs", "f", "f :: Int -> Int\n«f x =\n  x + 1»\ng = f 1\n"],
  ["a.rb", "f(.*", "def f\nend\n"],
])("%s finds %s in %j", expectMarkedRanges);

test("a file too long to parse is searched", () =>
  expectMarkedRanges("a.py", "f", `${"x = f(1)\n".repeat(MAX_PARSED_CHARACTERS / 8)}«def f(a):\n  return a»\ny = 1\n`));
