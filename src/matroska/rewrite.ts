import { applyPatch, preparePatch } from "../platform/files/patch.ts";
import type { Block } from "./block.ts";
import { planPatches } from "./edit/patch.ts";
import { type Header, trackEntries } from "./header.ts";
import { type MatroskaFile, openMatroska } from "./read.ts";
import { remux } from "./remux.ts";
import { numberOf, textOf } from "./tree.ts";
import { walkBlocks } from "./walk.ts";

/** Replaces the header of a staged file. The file is not at its final path yet, so nothing is journaled. */
export async function rewriteHeader(file: MatroskaFile, header: Header, signal: AbortSignal): Promise<void> {
  const patches = planPatches(file, header);
  if (patches.kind === "patch") await applyPatch(file.path, preparePatch(file.path, patches.writes, patches.size));
  if (patches.kind !== "remux") return;
  await remux(file, header, `${file.path}.new`, { signal });
  Deno.renameSync(`${file.path}.new`, file.path);
}

/**
 * ffmpeg writes empty WebVTT cues (for example from ASS drawings), but stops reading a file at such a cue. Returns the
 * number of empty cues in each track. If there are any, writes a copy without them to `cleaned`.
 */
export async function removeBlankCues(path: string, cleaned: string, signal: AbortSignal): Promise<number[]> {
  const file = openMatroska(path);
  const webVtt = trackEntries(file.header)
    .map((entry) => textOf(entry, "CodecID")?.startsWith("D_WEBVTT/") ? numberOf(entry, "TrackNumber") : null);
  // The block holds the cue's identifier, its settings and its text, on a line each.
  const omit = ({ trackNumber, data }: Block): boolean =>
    webVtt.includes(trackNumber) && /^.*\r?\n.*[\r\n]*$/.test(new TextDecoder().decode(data));
  const blanks: number[] = [];
  if (webVtt.some((number) => number !== null)) {
    for await (const blocks of walkBlocks(file, signal)) {
      blanks.push(...blocks.filter(omit).map(({ trackNumber }) => trackNumber));
    }
  }
  if (blanks.length > 0) {
    await remux(file, file.header, cleaned, {
      signal,
      change: (block) => omit(block) ? null : block,
    });
  }
  return webVtt.map((number) => blanks.filter((each) => each === number).length);
}
