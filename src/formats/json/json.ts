import { findNodeAtLocation, type Node } from "jsonc-parser";
import * as v from "valibot";
import { FfxError } from "../../model/error.ts";
import { readTextBytes } from "../text/bytes.ts";
import { decodeAs, detectEncoding } from "../text/encoding.ts";
import { describeValue, type Problem, shapeProblems } from "./shape.ts";
import { describePlace, parseSyntax } from "./syntax.ts";

type Warn = (warning: string) => void;

/** JSON is always Unicode, so no code page is guessed. `warn` is called for each key that is not in the schema. */
export function readJsonFile<Schema extends v.GenericSchema>(
  path: string,
  schema: Schema,
  warn?: Warn,
): v.InferOutput<Schema> {
  const bytes = readTextBytes(path);
  const text = decodeAs(bytes, detectEncoding(bytes, null) ?? "utf-8", path, "save the file as UTF-8");
  return parseJson(text, schema, path, warn);
}

export function parseJson<Schema extends v.GenericSchema>(
  text: string,
  schema: Schema,
  path: string,
  warn?: Warn,
): v.InferOutput<Schema> {
  const source = text.replace(/^\ufeff/, "");
  const root = parseSyntax(source, path);
  const errorFor = ({ node, message }: Problem): FfxError =>
    new FfxError(`${describePlace(source, node)}: ${message}`, { path, hint: "correct it and try again" });

  const { wrongLists, unknownKeys } = shapeProblems(root, schema);
  if (wrongLists[0]) throw errorFor(wrongLists[0]);
  const result = v.safeParse(schema, JSON.parse(source), { abortEarly: true, message: expectation });
  if (!result.success) throw errorFor(issueProblem(result.issues[0], root, unknownKeys));
  for (const { node, message } of unknownKeys) warn?.(`${path}: ${describePlace(source, node)}: ${message}`);
  return result.output;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text in double quotes",
  number: "a number",
  boolean: "true or false",
  Object: "an object",
  Array: "a list",
};

const REQUIREMENTS: Readonly<Record<string, (requirement: string) => string>> = {
  integer: () => "a whole number",
  safe_integer: () => "a whole number",
  finite: () => "a finite number",
  min_value: (limit) => `at least ${limit}`,
  max_value: (limit) => `at most ${limit}`,
  min_length: (limit) => `a length of at least ${limit}`,
  max_length: (limit) => `a length of at most ${limit}`,
  non_empty: () => "something that is not empty",
  url: () => "a URL",
};

/** The default message, for a schema that has no message of its own. */
function expectation(issue: v.BaseIssue<unknown>): string {
  const choices = issue.expected?.replace(/^\((.*)\)$/, "$1").split(" | ").map((name) => TYPE_NAMES[name] ?? name);
  const wanted = REQUIREMENTS[issue.type]?.(String(issue.requirement)) ?? choices?.join(" or ") ?? "another value";
  return `expected ${wanted}, found ${describeValue(issue.input)}`;
}

function issueProblem(issue: v.BaseIssue<unknown>, parent: Node, unknownKeys: readonly Problem[]): Problem {
  let node = parent;
  for (const { key } of issue.path ?? []) {
    const child = findNodeAtLocation(node, [typeof key === "number" ? key : String(key)]);
    if (child === undefined) {
      const misspelt = unknownKeys.find((unknown) => unknown.node.parent?.parent === node && unknown.nearest === key);
      return misspelt ?? { node, message: `the key ${JSON.stringify(key)} is missing` };
    }
    node = child;
  }
  // A union reports every choice; the one that got past the value's type is the one that the user meant.
  const meant = issue.issues?.find((choice) => choice.path !== undefined || choice.kind !== "schema");
  if (meant) return issueProblem(meant, node, unknownKeys);
  return unknownKeys.find((unknown) => unknown.node === node) ?? { node, message: issue.message };
}
