import type { StreamCoding } from "../../model/coding.ts";
import { codecOf, isBuiltIn } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import { isMatroska, type Media } from "../../model/media.ts";
import {
  type Cut,
  type Handling,
  type NewContainer,
  type Plan,
  type PlannedTrack,
  type Source,
  sourceIndexOf,
} from "../../model/plan.ts";
import type { Conversion, Rules } from "../../model/rules/resolved.ts";
import { formatSeconds } from "../../model/time.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";
import { audioHandling } from "./audio.ts";
import { chooseContainer } from "./container.ts";
import { copyHandling } from "./copy.ts";
import type { FutureTrack } from "./mp4.ts";
import { fitsMatroska, subtitleHandling } from "./subtitles.ts";
import { videoHandling } from "./video.ts";

/** Whether a conversion of this file can involve ffmpeg, so that its `Coding` must be read for the plan. */
export function needsCoding({ media, sidecars = [] }: Source, conversion: Conversion): boolean {
  const encodes = media.tracks.some(({ type }) =>
    type === "subtitle" ? conversion.container === "webm" : type !== "data" && conversion[type] !== null
  );
  return !isMatroska(media) || encodes || conversion.container === "mp4" || conversion.cut !== null ||
    sidecars.length > 0;
}

/** Decides the container, and what happens to each kept track. */
export function planCodecs(
  source: Source,
  kept: readonly KeptTrack[],
  conversion: Conversion,
  quality: Rules["quality"],
  remarks: Remarks,
): { container: NewContainer; tracks: PlannedTrack[] } & Pick<Plan, "audioBitrates" | "fixedLayouts"> {
  const { media } = source;
  checkCut(media, conversion.cut);
  const writable = kept.filter((track) => isWritable(track, source, remarks));
  const container = chooseContainer(source, writable, conversion, remarks);
  const handle = (track: KeptTrack): Handling => {
    if (track.encode) return track.encode;
    if (track.type === "subtitle") return subtitleHandling(track, container, remarks);
    const stream = streamOf(track, source);
    if (track.type === "audio" && conversion.audio && stream) {
      return audioHandling(track, stream, conversion.audio, remarks);
    }
    if (track.type !== "video" || conversion.video === null) return copyHandling(media.path, track, stream, remarks);
    if (stream?.picture) return videoHandling(source, stream.picture, conversion.video, quality, remarks);
    throw new FfxError(`ffmpeg cannot decode ${describeTrack(track)}`, {
      path: media.path,
      hint: "keep it with --copy-video",
    });
  };
  return {
    container,
    tracks: writable.map((track) => planned(track, handle(track))),
    audioBitrates: conversion.audio ?? undefined,
    fixedLayouts: writable.flatMap(({ target, encode }, position) => target?.audioLayout || encode ? position : []),
  };
}

/** The tracks with the codecs that they will have. */
export function futureTracks(tracks: readonly KeptTrack[], { video, audio }: Conversion): FutureTrack[] {
  return tracks.map((track) => {
    if (track.type === "video" && video) {
      return { ...track, codec: codecOf(video.encoder, video.profile), isEncoded: true };
    }
    const codec = track.encode?.kind ?? (track.type === "audio" && audio ? audio.codec ?? "opus" : null);
    // ffmpeg unwraps AAC in LATM on the way.
    return { ...track, codec: codec ?? track.codec?.replace("_latm", "") ?? null, isEncoded: codec !== null };
  });
}

export function planned(
  { type, origin, codec, language, title, flags, tags }: KeptTrack,
  handling: Handling,
): PlannedTrack {
  return { type, origin, handling, codec: outputCodec(codec, handling), language, title, flags, tags };
}

function outputCodec(sourceCodec: string | null, handling: Handling): string | null {
  switch (handling.kind) {
    case "copy":
      return sourceCodec;
    case "text":
    case "pcm":
      return handling.codec;
    case "video":
      return isBuiltIn(handling.encoder) ? handling.encoder : null;
    default:
      return handling.kind;
  }
}

function streamOf(track: KeptTrack, { coding }: Source): StreamCoding | undefined {
  const index = sourceIndexOf(track);
  return index === null ? undefined : coding?.streams[index];
}

function isWritable(track: KeptTrack, source: Source, remarks: Remarks): boolean {
  // The built-in remuxer can copy any track.
  if (source.coding === null) return true;
  if (track.type === "data") {
    // An MP4 keeps its chapters in such a track, and they are copied.
    const isChapters = source.media.chapters.length > 0 && streamOf(track, source)?.tag === "text";
    if (!isChapters) {
      remarks.notices.push(`${describeTrack(track)} is dropped, because Matroska cannot store data tracks`);
    }
    return false;
  }
  // Broadcast recordings often list an audio stream that is empty.
  const isEmptyAudio = track.type === "audio" && streamOf(track, source)?.channels === null;
  if (!isEmptyAudio && (track.type !== "subtitle" || fitsMatroska(track.codec))) return true;
  const why = isEmptyAudio ? "ffmpeg finds no audio in it" : "ffmpeg cannot store it in Matroska";
  remarks.findings.push({ name: "track-dropped", detail: `${describeTrack(track)} is dropped: ${why}` });
  return false;
}

function checkCut({ path, duration }: Media, cut: Cut | null): void {
  if (cut === null || duration === null || cut.start < duration) return;
  throw new FfxError(`the cut starts at ${formatSeconds(cut.start)}, but the file lasts ${formatSeconds(duration)}`, {
    path,
    hint: "use --cut START,DURATION with an earlier start",
  });
}
