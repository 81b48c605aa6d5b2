/** Extracts what is stored in the header and the index: chapters, tags, attachments and cues. */

import { FfxError } from "../../model/error.ts";
import { type ExchangeNode, formatNanoseconds } from "../../model/exchange.ts";
import { readCues } from "../cues.ts";
import { Damage } from "../ebml.ts";
import { CHAPTER_NAMES, TAG_NAMES } from "../exchange.ts";
import { type Section, SECTIONS, timestampScale } from "../header.ts";
import { Input } from "../input.ts";
import { GET_ANOTHER_COPY, type MatroskaFile } from "../read.ts";
import { definitionIn } from "../schema.ts";
import { childOf, decodeText, decodeUid, type FileRange, type Master, mastersOf, textOf } from "../tree.ts";
import { hexOf } from "../values.ts";
import { clusterAt } from "./indexed.ts";
import type { Stream } from "./stream.ts";

const XML_NAMES = new Map(Object.entries({ ...CHAPTER_NAMES, ...TAG_NAMES }).map(([xml, name]) => [name, xml]));

/** Throws if the section could only be partly read. */
export function intactSection({ path, header, damaged }: MatroskaFile, section: Section): Master {
  if (!damaged.includes(section)) return header[section];
  throw new FfxError(`the ${SECTIONS[section]} element is damaged`, { path, hint: GET_ANOTHER_COPY });
}

/** Converts editions or tags. Languages stay as stored. Unknown elements have no XML name, and are skipped. */
export function nodesOf(parent: Master): ExchangeNode[] {
  return parent.children.flatMap((child): ExchangeNode[] => {
    const definition = definitionIn(parent.id, child.id);
    if (definition === null || child.kind === "reference") return [];
    const name = XML_NAMES.get(definition.name) ?? definition.name;
    if (child.kind === "master") return [{ name, content: nodesOf(child) }];
    if (definition.type === "uint") return [{ name, content: String(decodeUid(child) ?? 0) }];
    const content = definition.type === "binary" ? hexOf(child.data) : decodeText(child.data);
    return [{ name, content }];
  });
}

export function attachedFiles(file: MatroskaFile): { readonly name: string; readonly body: FileRange }[] {
  return mastersOf(intactSection(file, "attachments"), "AttachedFile").map((attached) => {
    const body = childOf(attached, "FileData");
    return {
      name: textOf(attached, "FileName") ?? "",
      body: body?.kind === "reference" ? body : { path: file.path, offset: 0, size: 0 },
    };
  });
}

/** A line for each of a track's cues. The two positions add up to the block's offset in the file. */
export function cueListing(file: MatroskaFile, { id, trackNumber }: Stream): string {
  const { path, size, header, layout } = file;
  const cues = readCues(file).filter((cue) => cue.trackNumber === trackNumber);
  if (cues.length === 0) throw new FfxError(`track ${id} has no cues`, { path, hint: "choose an indexed track" });
  const clock = (ticks: number): string => formatNanoseconds(BigInt(ticks) * BigInt(timestampScale(header)));
  using input = new Input(path, size);
  try {
    return cues.map(({ timestamp, duration, clusterPosition, relativePosition }) => {
      const offset = layout.segment.dataOffset + clusterPosition;
      const relative = relativePosition === null
        ? "-"
        : clusterAt(input, offset).dataOffset - offset + relativePosition;
      const times = `timestamp=${clock(timestamp)} duration=${duration === null ? "-" : clock(duration)}`;
      return `${times} cluster_position=${offset} relative_position=${relative}\n`;
    }).join("");
  } catch (cause) {
    if (!(cause instanceof Damage)) throw cause;
    throw new FfxError(`the file's cues are damaged (${cause.message})`, { path, hint: GET_ANOTHER_COPY, cause });
  }
}
