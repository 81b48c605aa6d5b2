import { unsignedWidth } from "./ebml.ts";
import type { Input } from "./input.ts";
import { definitionIn, ID } from "./schema.ts";
import type { Element, Master } from "./tree.ts";

export const MAX_DEPTH = 64;
export const MAX_ELEMENTS = 250_000;
const MAX_HEADER_BYTES = 64 << 20;
const TOO_LARGE = `more than ${MAX_HEADER_BYTES >> 20} MB of headers`;
const { "CRC-32": CRC, FileData, Void } = ID;

/** The position of an element in its file. */
export interface Extent {
  readonly id: number;
  readonly offset: number;
  readonly dataOffset: number;
  readonly end: number;
}

/** How many more elements may be parsed in one file. */
export interface ParseBudget {
  elements: number;
}

export interface Parsed {
  /** All that could be read. */
  readonly master: Master;
  /** Why the rest could not be read; null if the element is intact. */
  readonly damage: string | null;
}

export function parseMaster(input: Input, extent: Extent, budget: ParseBudget): Parsed {
  let damage: string | null = null;
  // The children of all open masters. An array of its own for each would start with room for 17, and most have two.
  const children: Element[] = [];

  function parse(id: number, start: number, end: number, depth: number): Master {
    const first = children.length;
    let crc = false;
    for (let at = start; at < end && damage === null;) {
      const head = input.head(at, end);
      if (!head || head.size === null || at + head.length + head.size > end) {
        damage = `no valid element at byte ${at}`;
        break;
      }
      const { size } = head;
      const offset = at + head.length;
      const definition = definitionIn(id, head.id);
      at = offset + size;
      if (--budget.elements < 0) damage = `more than ${MAX_ELEMENTS} elements`;
      else if (input.windowBytes > MAX_HEADER_BYTES) damage = TOO_LARGE;
      else if (head.id === CRC) crc = true;
      else if (head.id === Void) continue;
      else if (head.id === FileData && definition) {
        children.push({ kind: "reference", id: head.id, path: input.path, offset, size });
      } else if (definition?.type === "master") {
        if (depth < MAX_DEPTH) children.push(parse(head.id, offset, at, depth + 1));
        else damage = `elements nested more than ${MAX_DEPTH} deep`;
      } else if (input.windowBytes + size > MAX_HEADER_BYTES) damage = TOO_LARGE;
      else {
        const sizeWidth = definition ? null : head.length - unsignedWidth(head.id);
        children.push(input.leaf(head.id, offset, size, sizeWidth));
      }
    }
    return { kind: "master", id, children: children.splice(first), crc };
  }

  const master = parse(extent.id, extent.dataOffset, Math.min(extent.end, input.size), 1);
  return { master, damage: extent.end > input.size ? "the file ends inside the element" : damage };
}
