import type { Node } from "web-tree-sitter";
import { signatureOf } from "./signature.ts";
import { type Declared, fields, named, type Syntax } from "./syntax.ts";

export const JAVA: Syntax = {
  method_declaration: method,
  constructor_declaration: method,
  compact_constructor_declaration: method,
  class_declaration: typeDeclaration,
  interface_declaration: typeDeclaration,
  enum_declaration: typeDeclaration,
  record_declaration: typeDeclaration,
};

function method(node: Node): Declared | undefined {
  if (!node.childForFieldName("body")) return undefined;
  return named(node, {
    kind: "function",
    signature: signatureOf(fields(node, "type_parameters", "type", "parameters")),
  });
}

function typeDeclaration(node: Node): Declared | undefined {
  return named(node, { kind: "class" });
}
