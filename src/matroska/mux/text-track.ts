/** Writes a subtitle file's text as a Matroska file, so that the muxer has one kind of input. */

import type { TextTrack } from "../../formats/subtitles/blocks.ts";
import { concat } from "../ebml.ts";
import { encode } from "../encode.ts";
import type { Header } from "../header.ts";
import { leaf, master } from "../tree.ts";
import { Writer } from "../writer.ts";

const BLOCKS_BETWEEN_DRAINS = 1024;

/** The header has one track, number 1, and counts milliseconds. */
export async function writeTextTrack(path: string, header: Header, blocks: TextTrack["blocks"]): Promise<void> {
  const [writer, encoder] = [new Writer(path, header), new TextEncoder()];
  const additions = (text: string): Uint8Array =>
    concat([...encode(master("BlockAdditions", [master("BlockMore", [leaf("BlockAdditional", text)])]))]);
  await writer.begin();
  for (const [at, { start, end, text, addition }] of blocks.entries()) {
    const content = { data: encoder.encode(text), group: addition === null ? [] : [additions(addition)] };
    const timing = { timestamp: start, duration: end - start };
    writer.add({ trackNumber: 1, keyFrame: true, flags: 0, frameCount: 1, ...timing, ...content }, 1);
    if (at % BLOCKS_BETWEEN_DRAINS === 0) await writer.drain();
  }
  await writer.finish(0);
}
