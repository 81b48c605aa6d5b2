/** Parses MKVToolNix's XML files and validates them. The parser ignores DTDs, so entities cannot load files. */

import { Buffer } from "node:buffer";
import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { FfxError } from "../../model/error.ts";
import { type ExchangeNode, parseHex, parseNanoseconds, parseUnsigned } from "../../model/exchange.ts";
import { parseLanguage } from "../../model/language.ts";
import { lineError } from "../text/line-error.ts";
import { MAX_EXCHANGE_ELEMENTS } from "./exchange-text.ts";

type ValueType = keyof typeof VALUES;

/** A master's children, each followed by `?` (one at most), `*`, `+` (one at least) or nothing (exactly one). */
export interface Grammar {
  readonly root: string;
  readonly masters: Readonly<Record<string, string>>;
  readonly values: Readonly<Record<string, ValueType>>;
  /** An extra check for a master element. Returns the problem, or null. */
  readonly fault: (node: ExchangeNode) => string | null;
}

const MAX_DEPTH = 32;
/** A comment, a CDATA section, or, in the group, the start of an element. */
const MARKUP = /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|(<[^!?/])/gs;

const BINARY_FORMATS: Readonly<Record<string, (text: string) => string | null>> = {
  hex: parseHex,
  ascii: (text) => Buffer.from(text).toString("hex"),
  base64: (text) => /^[\sA-Za-z0-9+/]*(=[\s=]*)?$/.test(text) ? Buffer.from(text, "base64").toString("hex") : null,
};

/** For each type: a description for error messages, and a parser that receives the trimmed text. */
const VALUES = {
  text: ["text", (text) => text],
  name: ["a name", (text) => text || null],
  ascii: ["ASCII text", (text) => /^[ -~]*$/.test(text) ? text : null],
  number: ["a whole number", (text) => parseUnsigned(text)],
  uid: ["a whole number from 1", (text) => parseUnsigned(text, 1n)],
  flag: ["0 or 1", (text) => /^[01]$/.test(text) ? text : null],
  time: ["a time such as 00:01:42.500", (text) => parseUnsigned(String(parseNanoseconds(text)))],
  language: ["a language such as ger or pt-BR", (text) => parseLanguage(text || "und")],
  country: ["a country code such as de", (text) => /^([a-z]{2})?$/i.test(text) ? text.toLowerCase() : null],
  binary: ['Base64, or hexadecimal with format="hex"', (text, format) => BINARY_FORMATS[format]!(text)],
} as const satisfies Record<string, readonly [string, (text: string, format: string) => string | null]>;

/** Returns the children of the root element. */
export function parseExchangeXml(text: string, grammar: Grammar, path: string): readonly ExchangeNode[] {
  // Editors put blank lines before the XML declaration. Its encoding is already applied, so it can be blanked out.
  const source = text.replace(/^\s*<\?xml\s[^>]*\?>/, (declaration) => declaration.replace(/./g, " "));

  function refuse({ start }: { readonly start: number }, problem: string): never {
    throw lineError(path, source.slice(0, start).split("\n").length, problem);
  }

  function read(element: XmlElement, depth: number): ExchangeNode {
    const { name } = element;
    if (depth > MAX_DEPTH) refuse(element, `elements are nested more than ${MAX_DEPTH} deep`);
    const children = element.children.filter((child) => child instanceof XmlElement);
    checkChildren(element, children, grammar.masters[name] ?? "");
    const type = grammar.values[name];
    if (type) return { name, content: readValue(element, type) };
    const stray = element.children.find((child) => child instanceof XmlText && child.text.trim() !== "");
    if (stray) refuse(element, `<${name}> contains text outside its child elements`);
    const node = { name, content: children.map((child) => read(child, depth + 1)) };
    const fault = grammar.fault(node);
    return fault === null ? node : refuse(element, fault);
  }

  function checkChildren(parent: XmlElement, children: readonly XmlElement[], rule: string): void {
    const allowed = new Map([...rule.matchAll(/(\w+)([?*+]?)/g)].map(([, name, mark]) => [name, mark ?? ""]));
    const seen = new Set<string | undefined>();
    for (const child of children) {
      const mark = allowed.get(child.name) ?? refuse(child, `<${child.name}> does not belong in <${parent.name}>`);
      if (seen.has(child.name) && "?".includes(mark)) refuse(child, `<${parent.name}> has a second <${child.name}>`);
      seen.add(child.name);
    }
    for (const [name, mark] of allowed) {
      if ("+".includes(mark) && !seen.has(name)) refuse(parent, `<${parent.name}> is missing <${name}>`);
    }
  }

  function readValue(element: XmlElement, type: ValueType): string {
    const [expected, parse] = VALUES[type];
    const { name, text, attributes: { format = "base64" } } = element;
    if (type === "binary" && !Object.hasOwn(BINARY_FORMATS, format.toLowerCase())) {
      refuse(element, `the format of <${name}> should be hex, base64 or ascii, not ${JSON.stringify(format)}`);
    }
    // Whitespace is part of a text value, unless the value is on its own indented line.
    const trimmed = type === "text" && !/^\s*\n/.test(text) ? text : text.trim();
    return parse(trimmed, format.toLowerCase()) ??
      refuse(element, `<${name}> should contain ${expected}, not ${JSON.stringify(trimmed.slice(0, 40))}`);
  }

  // Count the elements first, because the parser takes many seconds for millions of them.
  let count = 0;
  for (const { 1: opening, index: start } of source.matchAll(MARKUP)) {
    if (opening && ++count > MAX_EXCHANGE_ELEMENTS) {
      refuse({ start }, `there are more than ${MAX_EXCHANGE_ELEMENTS} elements`);
    }
  }
  const root = parseRoot(source, path);
  if (root.name !== grammar.root) refuse(root, `expected <${grammar.root}>, found <${root.name}>`);
  return read(root, 1).content as readonly ExchangeNode[];
}

function parseRoot(source: string, path: string): XmlElement {
  try {
    return parseXml(source, { includeOffsets: true }).root!;
  } catch (cause) {
    // The parser recurses, so the deepest files end in a stack overflow.
    if (cause instanceof RangeError) {
      const hint = "check that it is the right file";
      throw new FfxError(`elements are nested more than ${MAX_DEPTH} deep`, { path, hint });
    }
    if (!(cause instanceof XmlError)) throw cause;
    const problem = cause.message.replace(/ \(line \d+, column \d+\).*/s, "").replace(/^./, (c) => c.toLowerCase());
    throw lineError(path, cause.line, problem.slice(0, 200));
  }
}
