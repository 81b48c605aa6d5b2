import { join } from "node:path";
import { runFfmpeg, type RunOptions } from "../../ffmpeg/run.ts";
import { extractCoverArguments } from "../../ffmpeg/side-jobs.ts";
import { addAttachment, type NewAttachment } from "../../matroska/attachments.ts";
import { type Header, trackEntries, trackType, updateTrack } from "../../matroska/header.ts";
import { setPicture } from "../../matroska/picture.ts";
import { openMatroska } from "../../matroska/read.ts";
import { relabel } from "../../matroska/relabel.ts";
import { lostElements, type Origin, restore } from "../../matroska/restore.ts";
import { updateMaster, withValue } from "../../matroska/tree.ts";
import { mimeTypeOf } from "../../model/attachment.ts";
import { isMatroska } from "../../model/media.ts";
import { type Finding, isAdded, type Plan, sourceIndexOf } from "../../model/plan.ts";
import { checkTrackTypes } from "../verify.ts";

/** Enough for the labels, and for later edits. */
const SPARE_HEADER_BYTES = 8192;
/** Larger attachments are restored by a remux, which needs no reserved space. */
const MAX_ROOM_BYTES = 30 << 20;
/** A start time this close to zero comes from an audio encoder's delay, so the chapters are not shifted. */
const NEGLIGIBLE_START_SECONDS = 0.1;

/** The number of bytes that ffmpeg should reserve before the clusters. */
export function headerRoom({ source: { media }, tags, tracks }: Plan, covers: readonly NewAttachment[]): number {
  const sizes = [
    ...media.attachments.map(({ size }) => size ?? 0),
    ...covers.map(({ path }) => Deno.statSync(path).size),
  ];
  const attachments = sizes.reduce((sum, size) => sum + size + 256, 0);
  const labels = 2 * JSON.stringify([tags, tracks.map((track) => track.tags), media.chapters]).length;
  return SPARE_HEADER_BYTES + labels + (attachments > MAX_ROOM_BYTES ? 0 : attachments);
}

/** Outside Matroska, ffmpeg sees a cover image as a video stream, and would write it as a track. */
export async function extractCovers(
  { source: { media } }: Plan,
  folder: string,
  options: RunOptions,
): Promise<NewAttachment[]> {
  const covers: NewAttachment[] = [];
  for (const { name, format, streamIndex } of media.attachments) {
    if (streamIndex === null) continue;
    const path = join(folder, `cover-${streamIndex}`);
    await runFfmpeg(() => extractCoverArguments(media.path, streamIndex, path), options);
    covers.push({ path, name, mimeType: mimeTypeOf(format) });
  }
  return covers;
}

/** Returns ffmpeg's header with the planned labels, and with the source's metadata that ffmpeg lost. */
export function restoredHeader(plan: Plan, written: Header, covers: readonly NewAttachment[]): Header {
  const { source: { media, coding }, cut } = plan;
  checkTrackTypes(plan, trackEntries(written).map(trackType));
  const start = coding && coding.start > NEGLIGIBLE_START_SECONDS ? coding.start : 0;
  const restored = restore(written, {
    source: isMatroska(media) ? openMatroska(media.path).header : null,
    tracks: originsOf(plan),
    window: { start: start + (cut?.start ?? 0), duration: cut?.duration ?? null },
  });
  const pictured = plan.tracks.reduce((header, track, position) => {
    const { picture, channels } = coding?.streams[sourceIndexOf(track) ?? NaN] ?? {};
    const isCopy = track.handling.kind === "copy";
    // ffmpeg describes a copy by its first frames. AAC must agree with its codec data, which is from those too.
    if (channels && isCopy && !isMatroska(media) && !track.codec?.startsWith("aac")) {
      return updateTrack(
        header,
        position,
        (entry) => updateMaster(entry, "Audio", (audio) => withValue(audio, "Channels", channels)),
      );
    }
    if (!picture) return header;
    const { mastering, lightLevel, rotation } = picture;
    // An encode rotates the frames themselves, so only a copy needs the rotation in its header.
    const turned = isCopy && rotation !== 0;
    return setPicture(header, position, {
      ...mastering && { mastering },
      ...lightLevel && { lightLevel },
      ...turned && { rotation },
      ...isCopy && picture.otherSizes && !isMatroska(media) && { size: picture },
    });
  }, restored);
  return relabel(covers.reduce(addAttachment, pictured), plan);
}

function originsOf({ tracks, source: { coding } }: Plan): Origin["tracks"] {
  return tracks.map((track) => {
    const [sourceIndex, copied] = [isAdded(track) ? null : sourceIndexOf(track), track.handling.kind === "copy"];
    return {
      sourceIndex,
      copied,
      isTurned: !copied && Boolean(coding?.streams[sourceIndex ?? NaN]?.picture?.rotation),
    };
  });
}

export function headerLosses(plan: Plan, output: Header): Finding[] {
  const { media } = plan.source;
  const lost = isMatroska(media) ? lostElements(output, openMatroska(media.path).header, originsOf(plan)) : [];
  const detail = `the output lacks ${lost.join(", ")}; -v copy without --cut keeps everything`;
  return lost.length > 0 ? [{ name: "header-values-lost", detail }] : [];
}
