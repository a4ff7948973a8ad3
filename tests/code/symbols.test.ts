import fc from "fast-check";
import { expect, test } from "vitest";
import { findSymbols, listSymbols } from "../../src/code/symbols.ts";
import { expectMarkedRanges } from "./marked-source.ts";

test.each([
  ["a.py", "f", '# def f(): é😀\ns = "def f(): pass"\n«@cache\nasync def f(x):\n    yield x»\n\nf(1)\n'],
  ["a.py", "B.f", "class A:\n  def f(s): pass\nclass B:\n  «def f(s): pass»\n"],
  ["a.py", "outer.f", "def outer():\n  «def f(): pass»\ndef f(): pass\n"],
  ["a.py", "f", "«f = lambda x: x»\n"],
  ["a.js", "f", "// function f() {}\n«export async function* f() {}»\nf();"],
  ["a.js", "f", "«export const f = async (x) => x;»\nlet a = 1, «f = function g() {}»;"],
  ["a.cjs", "f", "«module.exports.f = () => 1;»\nmodule.exports = { «f() {}», «'f': () => 2» };"],
  ["a.js", "A.f", "«A.prototype.f = function () {};»\nclass A { «static f = () => 1»; }\nconst B = { f() {} };"],
  ["a.js", "A.#f", "const A = class { «#f() {}» };"],
  ["a.js", "default", "«export default () => 1;»"],
  ["a.ts", "f", "function f(a: string): void;\n«function f(a: any) {}»\ninterface I { f(): void }"],
  ["a.ts", "N.A.f", "namespace N { export abstract class A { «@a @b() async f<T>(x: T) {}» } }"],
  ["a.ts", "A", "«@sealed export class A {}»"],
  ["a.tsx", "View", "«const View = (() => <p>hi</p>) as Component;»"],
  ["a.c", "f", "char **f(int);\n«static char **f(int n) { return f(n - 1); }»"],
  ["a.c", "f", "«int (*f(int a))(int) { return 0; }»"],
  ["a.c", "f", "«int f(a, b)\nint a; int b;\n{\n  return a;\n}»\n"],
  ["a.c", "f", "int f(int);\nint g() { int x y z; if (f(1)) { f(2); } }"],
  ["a.c", "EACH", "void g() {\n  int x y z;\n  EACH(i, n) { h(); }\n}"],
  ["a.c", "Point", "«typedef struct { int x; } Point;»"],
  ["a.cpp", "f", "«int f(int) { return 1; }»\n«template <class T> T& f(T& t) { return t; }»\nint f(char) = delete;"],
  ["a.cpp", "ns::A::f", "namespace ns { struct A { void f(); }; «template <class T> void A<T>::f() {}» void f() {} }"],
  ["a.cpp", "A::operator ()", "struct A { «int operator()(int) { return 1; }» bool operator<(A) { return 0; } };"],
  ["a.cpp", "operator bool", "struct A { «operator bool() const { return 1; }» };"],
  ["a.h", "B::f", "class MY_API A\n{ public: void f() {} };\nclass MY_API B final : public A { «void f() {}» };"],
  ["a.h", "IO::f", "struct IO final { «void f() {}» };"],
  ["a.cpp", "A::~A", "A::A() : x(1) {}\n«A::~A() {}»"],
  ["a.cpp", "f", 'extern "C" {\n«void f() {}»\nvoid g() {}\n}\n«extern "C" void f(int) {}»'],
  [
    "a.cu",
    "k",
    "// a __global__\n«__global__ void __launch_bounds__(256, 2) k(float* __restrict__ a) { __shared__ float s[4]; }»\nvoid run() { k<<<1, 2>>>(0); }",
  ],
  ["a.cu", "run", "«template <int N> __host__ void run() { k<N><<<dim3(1), 2>>>(0); }»"],
  ["a.rs", "f", "trait T { fn f(&self); }\n«#[inline]\n// why\n#[must_use]\npub fn f() {}»"],
  ["a.rs", "A::f", "impl<T> Tr for &A<T> { «fn f(&self) {}» }\nimpl B { fn f() {} }"],
  ["a.go", "(*A).F", "package p\n«func (a *A[T]) F() {}»\nfunc (b B) F() {}\nfunc F() {}\n"],
  ["a.go", "f", "package p\n«var f = func() {}»\n"],
  ["a.go", "A", "package p\n«type A struct{}»\n"],
  [
    "A.java",
    "A.f",
    "abstract class A { «@Override int f() { return 1; }» «<T> void f(T t) {}» abstract void f(int i); }",
  ],
])("%s finds %s in %j", expectMarkedRanges);

test("symbols come in source order with their names and lines", async () => {
  const symbols = await listSymbols("a.py", "class A:\n  def f(s):\n    pass\n\ndef g(): pass\n");
  expect(symbols.map((s) => [s.name, s.qualifiedName, s.kind, s.startLine, s.endLine])).toEqual([
    ["A", "A", "class", 1, 3],
    ["f", "A.f", "function", 2, 3],
    ["g", "g", "function", 5, 5],
  ]);
});

test.each([
  [
    "a.py",
    'async(a: int, b=…) -> T["x"]',
    "async def f(a:int,b=1)->T['x']: 0",
    'async def f(\n a: int, # c\n b = (2, 3),\n) -> T["x"]: 1',
  ],
  ["a.js", "(x)", "const f = x => 1", "function f(x, /* c */) {}"],
  ["a.js", "({a=…}, ...r)", "function f({a = 1}, ...r) {}", "function f({ a = 2, }, ...r) {}"],
  [
    "a.ts",
    "<T>(o: {a: T, b?: 1}=…): T",
    "function f<T>(o: {a: T; b?: 1} = x): T {}",
    "const f = <T,>(o: {\na: T\nb?: 1\n} = y): T => 1",
  ],
  [
    "a.c",
    "const char*(int n, int*p)",
    "const char *f(int n, int *p) {}",
    "static inline const char* f(const int n, int *restrict p) {}",
  ],
  ["a.c", "int()", "int f(void) {}", "int f() {}"],
  [
    "a.cpp",
    "<class T> T&(int n=…) const",
    "template<class T> T& A::f(int n=1) const {}",
    "template <class T>\nT &A::f(int n = 2) const noexcept {}",
  ],
  [
    "a.cu",
    "void(float*a)",
    "__global__ void f(float* a) {}",
    "__global__ __launch_bounds__(64) void f(float *__restrict__ a) {}",
  ],
  [
    "a.rs",
    "(a: &mut T) -> u8 where T: X",
    "fn f(a: &mut T) -> u8 where T: X {}",
    "pub fn f(\nmut a: &mut T,\n) -> u8\nwhere T: X, {}",
  ],
  [
    "a.go",
    "(a, b int) error",
    "package p\nfunc f(a, b int) error {}\n",
    "package p\nfunc f(\na,\nb int,\n) error {}\n",
  ],
  ["A.java", "int[](int a)", "class A { int[] f(int a) {} }", "class A { static int [] f(final int a) {} }"],
])("%s has the signature %s in any layout", async (path, signature, ...sources) => {
  for (const source of sources)
    expect((await findSymbols(path, source, "f")).map((s) => s.signature)).toEqual([signature]);
});

test("each change that a caller can see changes the signature", async () => {
  const headers = [
    "def f(a)",
    "def f(b)",
    "def f(a=1)",
    "def f(*a)",
    "def f(*, a)",
    "def f(a: int)",
    "def f(a) -> int",
    "async def f(a)",
  ];
  const symbols = await listSymbols("a.py", headers.map((header) => `${header}: pass\n`).join(""));
  expect(new Set(symbols.map((s) => s.signature)).size).toBe(headers.length);
});

test("definitions nested past the limit are refused", async () => {
  await expect(listSymbols("a.js", "function f() {".repeat(101) + "}".repeat(101))).rejects.toThrow(/over 100 deep/);
});

test("broken code gives ranges inside the text", async () => {
  const token = fc.constantFrom(
    ...'f A def function fn func class struct int operator ( ) { } < > :: : = => , ; " é \n'.split(" "),
  );
  const path = fc.constantFrom("a.py", "a.ts", "a.cu", "a.rs", "a.go", "A.java", "a.rb");
  await fc.assert(
    fc.asyncProperty(path, fc.array(token, { maxLength: 40, size: "max" }), async (file, tokens) => {
      const text = tokens.join(" ");
      const symbols = [...(await listSymbols(file, text)), ...(await findSymbols(file, text, "f"))];
      return symbols.every(({ start, end }) => start >= 0 && start < end && end <= text.length);
    }),
    { seed: 1, numRuns: 500 },
  );
});
