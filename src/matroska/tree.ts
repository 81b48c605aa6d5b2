/** Immutable element trees. A function that changes nothing returns the same object that it received. */

import { readUnsigned } from "./ebml.ts";
import { type Definition, type ElementName, ID, type NameOf, SCHEMA } from "./schema.ts";

export interface Master {
  readonly kind: "master";
  readonly id: number;
  /** Without Void and CRC-32 elements. */
  readonly children: readonly Element[];
  /** Whether it is written with a CRC-32. */
  readonly crc: boolean;
}

/** Its value is a range of a larger buffer, because a view for each of a library's millions of values is slow to make. */
export class Leaf {
  readonly kind = "leaf";

  /** `sizeWidth` is, for an unknown element, the width of its size field, so that it is written back as it was. */
  constructor(
    readonly id: number,
    readonly buffer: Uint8Array,
    readonly start = 0,
    readonly end = buffer.length,
    readonly sizeWidth: number | null = null,
  ) {}

  get data(): Uint8Array {
    return this.buffer.subarray(this.start, this.end);
  }
}

export interface FileRange {
  readonly path: string;
  readonly offset: number;
  readonly size: number;
}

/** An element whose data stays in a file until it is written: an attachment's body. */
export interface Reference extends FileRange {
  readonly kind: "reference";
  readonly id: number;
}

export type Element = Master | Leaf | Reference;

/** Dates are nanoseconds since 2001. */
export type Value = number | bigint | string | Uint8Array;
export type LeafName = Exclude<ElementName, NameOf<"master">>;

// A title that starts with U+FEFF must read back as it was written.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = new TextEncoder();
const [RECENT_TEXTS, LONGEST_RECENT_TEXT] = [1024, 100];
const numberBytes = new DataView(new ArrayBuffer(8));
const recentTexts = new Array<string>(RECENT_TEXTS).fill("");

export function childrenOf(parent: Master | null, name: ElementName): Element[] {
  const id = ID[name];
  return parent?.children.filter((child) => child.id === id) ?? [];
}

export function mastersOf(parent: Master | null, name: NameOf<"master">): Master[] {
  const id = ID[name];
  return parent?.children.filter((child): child is Master => child.id === id && child.kind === "master") ?? [];
}

export function childOf(parent: Master | null, name: ElementName): Element | null {
  return childWithId(parent, ID[name]);
}

function childWithId(parent: Master | null, id: number): Element | null {
  if (parent === null) return null;
  const { children } = parent;
  for (let at = 0; at < children.length; at++) if (children[at]!.id === id) return children[at]!;
  return null;
}

export function masterOf(parent: Master | null, name: NameOf<"master">): Master | null {
  const child = childOf(parent, name);
  return child?.kind === "master" ? child : null;
}

function leafOf(parent: Master | null, id: number): Leaf | null {
  const child = childWithId(parent, id);
  return child?.kind === "leaf" ? child : null;
}

export function bytesOf(parent: Master | null, name: LeafName): Uint8Array | null {
  return leafOf(parent, ID[name])?.data ?? null;
}

/** The stored value, else the specification's default, else null. */
export function numberOf(parent: Master | null, name: NameOf<"uint" | "float">): number | null {
  return numberIn(parent, SCHEMA[name]);
}

export function numberIn(parent: Master | null, { id, type, fallback }: Definition): number | null {
  const value = leafOf(parent, id);
  if (!value || value.end === value.start) return typeof fallback === "number" ? fallback : value && 0;
  if (type === "float") return decodeFloat(value.buffer, value.start, value.end);
  return value.end - value.start > 8 ? null : readUnsigned(value.buffer, value.start, value.end);
}

/** The stored text, else the specification's default, else null. */
export function textOf(parent: Master | null, name: NameOf<"string" | "utf-8">): string | null {
  const { id, fallback } = SCHEMA[name];
  const value = leafOf(parent, id);
  if (value && value.end > value.start) return decodeText(value.buffer, value.start, value.end);
  return typeof fallback === "string" ? fallback : value && "";
}

/** Null if the UID is absent or 0, which means no UID. */
export function uidOf(parent: Master | null, name: NameOf<"uint">): bigint | null {
  const child = childOf(parent, name);
  return child && decodeUid(child);
}

export function decodeUid(element: Element): bigint | null {
  if (element.kind !== "leaf" || element.end - element.start > 8) return null;
  const { buffer, start, end } = element;
  for (let at = 0, from = end - 8; at < 8; at++, from++) numberBytes.setUint8(at, from < start ? 0 : buffer[from]!);
  return numberBytes.getBigUint64(0) || null;
}

/** Writers pad texts with zero bytes. */
export function decodeText(buffer: Uint8Array, start = 0, end = buffer.length): string {
  // Tag names, languages and codec IDs repeat in every file, and comparing bytes is much faster than decoding them.
  if (end === start) return "";
  const hash = (((end - start) * 31 + buffer[start]!) * 31 + buffer[start + end >> 1]!) * 31 + buffer[end - 1]! &
    RECENT_TEXTS - 1;
  const recent = recentTexts[hash]!;
  if (recent.length === end - start && isAsciiAt(recent, buffer, start)) return recent;
  const data = buffer.subarray(start, end);
  const text = decoder.decode(data.includes(0) ? data.subarray(0, data.indexOf(0)) : data);
  if (text.length <= LONGEST_RECENT_TEXT) recentTexts[hash] = text;
  return text;
}

function isAsciiAt(text: string, buffer: Uint8Array, start: number): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code !== buffer[start + at] || code > 0x7f) return false;
  }
  return true;
}

export function decodeFloat(buffer: Uint8Array, start = 0, end = buffer.length): number | null {
  if (end - start !== 4 && end - start !== 8) return null;
  for (let at = start; at < end; at++) numberBytes.setUint8(at - start, buffer[at]!);
  const value = end - start === 4 ? numberBytes.getFloat32(0) : numberBytes.getFloat64(0);
  return Number.isFinite(value) ? value : null;
}

export function master(name: NameOf<"master">, children: readonly Element[] = []): Master {
  return { kind: "master", id: ID[name], children, crc: false };
}

export function leaf(name: LeafName, value: Value): Leaf {
  return new Leaf(ID[name], encodeValue(name, value));
}

/** A leaf for each value that is not null, in the order given. */
export function leaves(values: Readonly<Partial<Record<LeafName, Value | null>>>): Leaf[] {
  return Object.entries(values).flatMap(([name, value]) => value === null ? [] : leaf(name as LeafName, value));
}

function encodeValue(name: LeafName, value: Value): Uint8Array {
  if (typeof value === "string") return encoder.encode(value);
  if (value instanceof Uint8Array) return value;
  const { type } = SCHEMA[name];
  const bytes = new Uint8Array(8);
  const view = new DataView(bytes.buffer);
  if (type === "float") view.setFloat64(0, Number(value));
  else view.setBigUint64(0, BigInt(value));
  if (type !== "uint") return bytes;
  const first = bytes.findIndex((byte) => byte !== 0);
  return bytes.slice(first < 0 ? 7 : first);
}

export function withChildren(parent: Master, children: readonly Element[]): Master {
  const same = children.length === parent.children.length && children.every((child, i) => child === parent.children[i]);
  return same ? parent : { ...parent, children };
}

export function appendChildren(parent: Master, added: readonly Element[]): Master {
  return withChildren(parent, [...parent.children, ...added]);
}

/** Replaces all children of that name with `replacements`, at the position of the first one, or else at the end. */
export function replaceChildren(parent: Master, name: ElementName, replacements: readonly Element[]): Master {
  const id = ID[name];
  const first = parent.children.findIndex((child) => child.id === id);
  if (first < 0) return appendChildren(parent, replacements);
  const later = parent.children.slice(first).filter((child) => child.id !== id);
  return withChildren(parent, [...parent.children.slice(0, first), ...replacements, ...later]);
}

/** Null removes the element. */
export function withValue(parent: Master, name: LeafName, value: Value | null): Master {
  const wanted = value === null ? [] : [leaf(name, value)];
  return sameElements(childrenOf(parent, name), wanted) ? parent : replaceChildren(parent, name, wanted);
}

/** Changes each master of that name; null removes it. */
export function mapMasters(parent: Master, name: NameOf<"master">, change: (child: Master) => Master | null): Master {
  const id = ID[name];
  return withChildren(
    parent,
    parent.children.flatMap((child) => child.id === id && child.kind === "master" ? change(child) ?? [] : child),
  );
}

/** Changes the one master of that name, creating it if need be and removing it if it ends up empty. */
export function updateMaster(parent: Master, name: NameOf<"master">, change: (child: Master) => Master): Master {
  const before = masterOf(parent, name) ?? master(name);
  const after = change(before);
  return after === before ? parent : replaceChildren(parent, name, after.children.length > 0 ? [after] : []);
}

function sameElements(a: readonly Element[], b: readonly Element[], bodies?: "size"): boolean {
  return a === b || (a.length === b.length && a.every((element, i) => sameElement(element, b[i]!, bodies)));
}

/** With `bodies`, attachments are compared by their size, and not by where their data is. */
export function sameElement(a: Element, b: Element, bodies?: "size"): boolean {
  if (a === b) return true;
  if (a.id !== b.id) return false;
  if (bodies && a.kind === "reference") return b.kind !== "master" && a.size === ("size" in b ? b.size : b.data.length);
  switch (a.kind) {
    case "master":
      return b.kind === "master" && sameElements(a.children, b.children, bodies);
    case "leaf":
      return b.kind === "leaf" && sameBytes(a.data, b.data);
    case "reference":
      return b.kind === "reference" && a.path === b.path && a.offset === b.offset && a.size === b.size;
  }
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}
