import type { Node } from "web-tree-sitter";
import { signatureOf } from "./signature.ts";
import { childrenOfType, type Declared, fields, named, outermost, type Syntax } from "./syntax.ts";

export const PYTHON: Syntax = {
  class_definition: (node) => named(node, { kind: "class", first: decorated(node) }),
  function_definition: (node) =>
    named(node, {
      kind: "function",
      first: decorated(node),
      signature: signatureOf([
        ...childrenOfType(node, "async"),
        ...fields(node, "type_parameters", "parameters"),
        ...childrenOfType(node, "->"),
        ...fields(node, "return_type"),
      ]),
    }),
  assignment: boundLambda,
};

function decorated(node: Node): Node {
  return outermost(node, (parent) => parent.type === "decorated_definition");
}

function boundLambda(node: Node): Declared | undefined {
  const [name, value] = fields(node, "left", "right");
  if (name?.type !== "identifier" || value?.type !== "lambda") return undefined;
  return { path: [name.text], kind: "function", signature: signatureOf(["(", ...fields(value, "parameters"), ")"]) };
}
