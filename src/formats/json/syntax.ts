import { getNodePath, type Node, parseTree, printParseErrorCode, visit } from "jsonc-parser";
import { FfxError } from "../../model/error.ts";

const MAX_JSON_DEPTH = 64;
const MAX_JSON_VALUES = 2_000_000;

const SYNTAX_ERRORS: Readonly<Record<string, string>> = {
  InvalidSymbol: 'expected a number, true, false, null, or text in straight double quotes (")',
  InvalidNumberFormat: "expected a number",
  UnexpectedEndOfNumber: "expected the rest of the number",
  PropertyNameExpected: "expected a key in double quotes (no comma may follow the last entry)",
  ValueExpected: "expected a value (no comma may follow the last entry)",
  ColonExpected: "expected a colon",
  CommaExpected: "expected a comma",
  CloseBraceExpected: "expected a closing }",
  CloseBracketExpected: "expected a closing ]",
  EndOfFileExpected: "expected the end of the file",
  InvalidCommentToken: "JSON has no comments",
  UnexpectedEndOfComment: "JSON has no comments",
  UnexpectedEndOfString: "expected a closing double quote on this line",
  InvalidUnicode: "expected four hexadecimal digits after \\u (a plain backslash is written \\\\)",
  InvalidEscapeCharacter: "a backslash in this text must be written \\\\",
  InvalidCharacter: "this text contains a tab or another control character",
};

/** Parses strict JSON into a tree. A duplicate key in an object is an error. */
export function parseSyntax(text: string, path: string): Node {
  const refuse = (offset: number, problem: string): never => {
    throw new FfxError(`${lineAndColumn(text, offset)}: ${problem}`, { path, hint: "correct the JSON and try again" });
  };
  if (text.trim() === "") {
    throw new FfxError("the file is empty", { path, hint: "put JSON in it, or check that it is the right file" });
  }

  const open: Set<string>[] = [];
  let values = 0;
  const count = (offset: number): void => {
    if (++values > MAX_JSON_VALUES) refuse(offset, `there are more than ${MAX_JSON_VALUES} values`);
  };
  const begin = (offset: number): void => {
    count(offset);
    if (open.push(new Set()) > MAX_JSON_DEPTH) refuse(offset, `nested deeper than ${MAX_JSON_DEPTH} levels`);
  };
  const end = (): void => void open.pop();
  visit(text, {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: end,
    onArrayEnd: end,
    onLiteralValue: (_, offset) => count(offset),
    onObjectProperty: (key, offset) => {
      if (open.at(-1)?.has(key)) refuse(offset, `the key ${JSON.stringify(key)} appears twice`);
      open.at(-1)?.add(key);
    },
    onError: (code, offset) => refuse(offset, SYNTAX_ERRORS[printParseErrorCode(code)] ?? "this is not JSON"),
  }, { disallowComments: true });
  return parseTree(text) ?? refuse(0, "expected a value");
}

/** `line 3, column 14, shows[0].name` */
export function describePlace(text: string, node: Node): string {
  const keys = getNodePath(node).map((key) =>
    typeof key === "string" && /^[\w-]+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`
  );
  return [lineAndColumn(text, node.offset), keys.join("").replace(/^\./, "")].filter(Boolean).join(", ");
}

function lineAndColumn(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return `line ${lines.length}, column ${(lines.at(-1) ?? "").replace(/[\u{10000}-\u{10ffff}]/gu, " ").length + 1}`;
}
