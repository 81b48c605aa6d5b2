import { explain, FfxError } from "../model/error.ts";
import { type DocType, type Header, type Section, SECTION_KEYS, SECTIONS } from "./header.ts";
import { Input } from "./input.ts";
import { findLayout, type Layout, type Segment } from "./layout.ts";
import { MAX_ELEMENTS, type ParseBudget, type Parsed, parseMaster } from "./parse.ts";
import { ID } from "./schema.ts";
import { type Master, master, sameElement, textOf } from "./tree.ts";

export interface MatroskaFile {
  readonly path: string;
  readonly size: number;
  readonly header: Header;
  /** The file is shorter than its header says. */
  readonly truncated: boolean;
  readonly warnings: readonly string[];
  /** The sections of the header that could be read only in part. */
  readonly damaged: readonly Section[];
  readonly layout: Layout;
}

export const GET_ANOTHER_COPY = "get a complete copy of the file";
const MAX_LEADING_VOIDS = 16;

/** Null if the file does not start with an EBML header. Damage that leaves something readable becomes a warning. */
export function readMatroska(path: string, fully = false): MatroskaFile | null {
  const size = sizeOfRegularFile(path);
  if (size === null) return null;
  using input = new Input(path, size);
  return readFrom(input, fully);
}

export function readFrom(input: Input, fully = false): MatroskaFile | null {
  const { path, size } = input;
  if (!startsWithId(input.bytes(0, 4), ID.EBML)) return null;

  const budget = { elements: MAX_ELEMENTS };
  const { docType, end } = readDocType(input, budget);
  const layout = findLayout(input, findSegment(input, end), budget, fully);
  const warnings = layoutWarnings(layout, size);
  const damaged: Section[] = [];
  const sections = {} as Record<Section, Master>;
  for (const key of SECTION_KEYS) {
    const { master, damage } = readSection(input, layout, key, budget);
    sections[key] = master;
    if (damage === null) continue;
    damaged.push(key);
    warnings.push(`the ${SECTIONS[key]} element is damaged (${damage})`);
  }
  if (sections.tracks.children.length === 0 && warnings.length > 0) {
    throw new FfxError(`no tracks can be read: ${warnings[0]}`, { path, hint: GET_ANOTHER_COPY });
  }
  return { path, size, header: { docType, ...sections }, truncated: layout.truncated, warnings, damaged, layout };
}

/** For a file that is known to be Matroska. */
export function openMatroska(path: string): MatroskaFile {
  const file = readMatroska(path);
  if (file) return file;
  throw new FfxError("not a Matroska file", { path, hint: "convert it with `ffx convert -v copy`" });
}

export function startsWithId(bytes: Uint8Array, id: number): boolean {
  return bytes.length >= 4 && ((bytes[0]! << 24) | (bytes[1]! << 16) | (bytes[2]! << 8) | bytes[3]!) === id;
}

/** Checked before opening, because opening a named pipe would wait for a writer. */
function sizeOfRegularFile(path: string): number | null {
  try {
    const { isFile, size } = Deno.statSync(path);
    return isFile ? size : null;
  } catch (error) {
    throw explain(error, "read the file", path);
  }
}

function readDocType(input: Input, budget: ParseBudget): { docType: DocType; end: number } {
  const head = input.head(0, input.size);
  const dataOffset = head?.length ?? 0;
  const end = dataOffset + (head?.size ?? 0);
  const { master, damage } = parseMaster(input, { id: ID.EBML, offset: 0, dataOffset, end }, budget);
  const { path } = input;
  if (!head?.size || damage !== null) {
    throw new FfxError("the EBML header is damaged", { path, hint: GET_ANOTHER_COPY });
  }
  const docType = textOf(master, "DocType") ?? "matroska";
  if (docType === "matroska" || docType === "webm") return { docType, end };
  throw new FfxError("the file is EBML, but neither Matroska nor WebM", { path, hint: "specify a media file" });
}

function findSegment(input: Input, offset: number): Segment {
  for (let voids = 0; voids <= MAX_LEADING_VOIDS; voids++) {
    const head = input.head(offset, input.size);
    if (!head) break;
    const dataOffset = offset + head.length;
    if (head.id === ID.Segment) {
      // A writer that was stopped can leave its placeholder, 0, for the size.
      const end = head.size ? dataOffset + head.size : input.size;
      return { id: head.id, offset, dataOffset, end, sized: Boolean(head.size) };
    }
    if (head.id !== ID.Void || head.size === null) break;
    offset = dataOffset + head.size;
  }
  throw new FfxError("no Segment follows the EBML header", { path: input.path, hint: GET_ANOTHER_COPY });
}

export function layoutWarnings({ segment, truncated, unsizedClusters, faults }: Layout, size: number): string[] {
  const warnings = [...faults];
  if (truncated) warnings.unshift(`the file is truncated at byte ${size}${segment.sized ? ` of ${segment.end}` : ""}`);
  if (segment.end < size) warnings.push(`${size - segment.end} bytes follow the end of the Segment`);
  if (unsizedClusters) warnings.push("the clusters are of unknown size, as in a live recording");
  return warnings;
}

/** Extra Info and Tracks elements are copies for streaming, and are ignored. Those of other sections are merged. */
function readSection(input: Input, layout: Layout, key: Section, budget: ParseBudget): Parsed {
  const name = SECTIONS[key];
  const extents = layout.elements.filter(({ id }) => id === ID[name]);
  const parts = (key === "info" || key === "tracks" ? extents.slice(0, 1) : extents)
    .map((extent) => parseMaster(input, extent, budget));
  const [first] = parts;
  if (!first || parts.length === 1) return first ?? { master: master(name), damage: null };
  const children = parts.filter((part) => part === first || !sameElement(part.master, first.master))
    .flatMap((part) => part.master.children);
  return { master: { ...first.master, children }, damage: parts.find((part) => part.damage)?.damage ?? null };
}
