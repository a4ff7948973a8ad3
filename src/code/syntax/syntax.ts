import type { Node } from "web-tree-sitter";

/** What one node defines. A `scope`, such as a namespace, only lends its name to what it holds. */
export interface Declared {
  /** More than one part where the definition names its owner, as `A::f` does. */
  path: string[];
  kind: "function" | "class" | "scope";
  /** The first and last nodes of the range, where it is wider than the node itself. */
  first?: Node;
  last?: Node;
  signature?: string;
}

/** How a language defines things: a reader for each type of node that may be a definition. */
export type Syntax = Readonly<Record<string, (node: Node) => Declared | undefined>>;

/** A definition whose name is in the node's `name` field. */
export function named(node: Node, rest: Omit<Declared, "path">): Declared | undefined {
  const name = node.childForFieldName("name");
  return name ? { path: [name.text], ...rest } : undefined;
}

export function fields(node: Node, ...names: string[]): Node[] {
  return names.flatMap((name) => node.childrenForFieldName(name));
}

export function childrenOfType(node: Node, ...types: string[]): Node[] {
  return node.children.filter((child) => types.includes(child.type));
}

/** The outermost of the wrappers directly around a node, or the node itself. */
export function outermost(node: Node, wraps: (parent: Node) => boolean): Node {
  let outer = node;
  for (let parent = outer.parent; parent && wraps(parent); parent = outer.parent) outer = parent;
  return outer;
}

/** The first of the annotations that stand before a node as its siblings, or the node itself. */
export function firstAnnotation(node: Node, type: string): Node {
  let first = node;
  for (let before = node.previousSibling; before?.type === type || before?.isExtra; before = before.previousSibling) {
    if (before.type === type) first = before;
  }
  return first;
}
