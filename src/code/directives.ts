const TOOLS = [
  "cython|distutils|type|mypy|pyright|pyre|pylint|ruff|flake8|fmt|isort|pragma|numba|nuitka|pythran|doctest",
  "eslint|biome|prettier|tslint|jshint|deno|istanbul|c8|v8|clang|cppcheck|checkstyle|lint|nolint|gcov|lcov",
].join("|");

const DIRECTIVES: readonly RegExp[] = [
  // Shebangs, //go:noinline, //export, // +build, /// <reference, /*#__PURE__*/, /*! kept by minifiers */
  /^#!|^\/\/(?:[a-z0-9]+:\S|(?:line|export|extern) )|^\/\*line |^\/[/*]+\s*(?:[!#$<]|\+build)/,
  new RegExp(`^[#/*\\s]+(?:${TOOLS})(?:[:_-]| (?:ignore|export|capsule|no)\\b)`, "i"),
  /^[#/*\s]+(?:noqa|nosec|nolint|nosonar|omp |globals? |(?:unordered )?output:|\/\/\/ \w+$|falls?[ -]?thr)/i,
  /coding[:=]|\btune:|EVOLVE-BLOCK|\bwebpack[A-Z]|__[A-Z_]{1,40}__/i,
  /(?<!\w)@(?!(?:param|returns?|throws|see|example|author|brief|since)\b)\w/,
  // Java reads an escape, and C joins lines, before either looks for the comment's end.
  /\\u|\\[ \t]*(?:\n|$)|\?\?\//,
];

/** Whether a tool may act on a comment. A wrong yes costs one evaluation, and a wrong no loses a variant. */
export function isDirective(comment: string): boolean {
  return DIRECTIVES.some((pattern) => pattern.test(comment));
}
