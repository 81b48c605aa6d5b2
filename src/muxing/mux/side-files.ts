/** Reads the chapter, tag and timestamp files that a mux names, and describes its attachments. */

import { Buffer } from "node:buffer";
import { attachedFile } from "../../matroska/attachments.ts";
import { describeAttached } from "../../matroska/edit/attached-file.ts";
import { chaptersOf, NO_CHAPTERS } from "../../matroska/mux/chapters.ts";
import type { Attached, SideFiles } from "../../matroska/mux/header.ts";
import { openMatroska } from "../../matroska/read.ts";
import { bytesOf } from "../../matroska/tree.ts";
import { FfxError } from "../../model/error.ts";
import type { ExchangeNode } from "../../model/exchange.ts";
import type { FrameClock } from "../../model/mux/frame-clock.ts";
import type { MuxRequest } from "../../model/mux/request.ts";
import type { MuxContext } from "./input.ts";

export interface Sides extends SideFiles {
  /** By path. */
  readonly clocks: ReadonlyMap<string, FrameClock>;
  /** Every file that is read. */
  readonly paths: readonly string[];
  /** The segment UIDs for the first parts, then those of the files before the first part and after the last. */
  readonly segmentUids: readonly Uint8Array[];
  readonly previousUid: Uint8Array | null;
  readonly nextUid: Uint8Array | null;
}

export async function readSideFiles(request: MuxRequest, { notice }: MuxContext): Promise<Sides> {
  const { chapterFile, globalTagFiles = [], attachments = [], segmentUids = [], previousUid, nextUid } = request;
  const settings = request.inputs.flatMap(({ tracks }) => tracks.map((track) => track.settings));
  const [tags, clocks] = [new Map<string, readonly ExchangeNode[]>(), new Map<string, FrameClock>()];
  for (const path of new Set([...globalTagFiles, ...settings.flatMap(({ tagFile }) => tagFile ?? [])])) {
    tags.set(path, (await import("../../formats/mkvtoolnix/tags.ts")).readTagFile(path, { notice }));
  }
  for (const path of new Set(settings.flatMap(({ timestampFile }) => timestampFile ?? []))) {
    clocks.set(path, (await import("../../formats/mkvtoolnix/timestamps.ts")).readTimestampFile(path));
  }
  return {
    ...chapterFile === undefined
      ? { chapters: NO_CHAPTERS, chapterTags: [], title: null }
      : await readChapters(chapterFile, request, notice),
    tags,
    clocks,
    attachments: attachments.map(({ once, ...values }): Attached => {
      const described = { ...describeAttached(values.path, request.legacyFonts ?? false), ...values };
      return { element: attachedFile(described), once };
    }),
    paths: [chapterFile ?? [], ...tags.keys(), ...clocks.keys(), attachments.map(({ path }) => path)].flat(),
    segmentUids: segmentUids.map(segmentUid),
    previousUid: previousUid === undefined ? null : segmentUid(previousUid),
    nextUid: nextUid === undefined ? null : segmentUid(nextUid),
  };
}

async function readChapters(
  path: string,
  { chapterCharset: encoding, chapterLanguage, cueNameFormat }: MuxRequest,
  notice: MuxContext["notice"],
): Promise<Pick<Sides, "chapters" | "chapterTags" | "title">> {
  const text = (await import("../../formats/mkvtoolnix/exchange-text.ts")).readExchangeText(path, { encoding, notice });
  const { isCueSheet, parseCueSheet } = await import("../../formats/mkvtoolnix/cue-sheet.ts");
  const { editions, tags, title } = isCueSheet(text) ? parseCueSheet(text, path, cueNameFormat ?? null) : {
    editions: (await import("../../formats/mkvtoolnix/chapters.ts")).parseChapters(text, path),
    tags: [],
    title: null,
  };
  return { chapters: chaptersOf(editions, chapterLanguage), chapterTags: tags, title };
}

function segmentUid(text: string): Uint8Array {
  if (!text.startsWith("=")) return Buffer.from(text, "hex");
  const path = text.slice(1);
  const uid = bytesOf(openMatroska(path).header.info, "SegmentUUID");
  if (uid) return uid;
  throw new FfxError("the file has no segment UID", { path, hint: "add one with ffx edit --set segment-uid=…" });
}
