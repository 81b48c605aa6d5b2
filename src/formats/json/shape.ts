/** Finds the mistakes that valibot does not report: unknown keys, and a list where an object is expected. */

import { closest } from "fastest-levenshtein";
import type { Node } from "jsonc-parser";

export interface Problem {
  readonly node: Node;
  readonly message: string;
  /** For an unknown key, the most similar known one. */
  readonly nearest?: string;
}

/** The fields in which valibot's schemas store nested schemas. */
interface Shape {
  readonly type: string;
  readonly entries?: Readonly<Record<string, Shape>>;
  readonly item?: Shape;
  readonly value?: Shape;
  readonly wrapped?: Shape;
  readonly options?: readonly Shape[];
}

const CLOSED_OBJECTS = ["object", "strict_object"];
const OBJECTS = [...CLOSED_OBJECTS, "loose_object", "record"];

export function shapeProblems(root: Node, schema: Shape): { wrongLists: Problem[]; unknownKeys: Problem[] } {
  const wrongLists: Problem[] = [];
  const unknownKeys: Problem[] = [];

  function walk(node: Node, outer: Shape | undefined): void {
    const shape = outer && shapeFor(node, outer);
    if (shape === undefined) return;
    if (node.type === "array") {
      if (OBJECTS.includes(shape.type)) wrongLists.push({ node, message: "expected an object, found a list" });
      for (const child of node.children ?? []) walk(child, shape.item);
      return;
    }
    const known = Object.keys(shape.entries ?? {});
    for (const [name, value] of node.children?.map((property) => property.children ?? []) ?? []) {
      if (name === undefined || value === undefined) continue;
      if (known.includes(name.value)) walk(value, shape.entries?.[name.value]);
      else if (CLOSED_OBJECTS.includes(shape.type) && known.length > 0) {
        const nearest = closest(name.value, known);
        unknownKeys.push({ node: value, message: `unknown key; did you mean "${nearest}"?`, nearest });
      } else walk(value, shape.value);
    }
  }

  walk(root, schema);
  return { wrongLists, unknownKeys };
}

/** Unwraps `optional` and similar schemas, and a union if exactly one of its choices has the node's type. */
function shapeFor(node: Node, shape: Shape): Shape | undefined {
  if (shape.wrapped) return shapeFor(node, shape.wrapped);
  if (shape.type !== "union") return shape;
  const types = node.type === "object" ? OBJECTS : [node.type];
  const choices = shape.options?.filter((choice) => types.includes(choice.type));
  return choices?.length === 1 ? choices[0] : undefined;
}

export function describeValue(value: unknown): string {
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "a list" : "an object";
  return typeof value === "string" ? JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value) : `${value}`;
}
