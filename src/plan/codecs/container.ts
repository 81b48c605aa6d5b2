import { BUILT_IN_ENCODERS, isBuiltIn } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import type { Media } from "../../model/media.ts";
import type { NewContainer, Source } from "../../model/plan.ts";
import type { Conversion, VideoSettings } from "../../model/rules/resolved.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";
import { hasStyledSubtitles } from "../tracks/sidecars.ts";
import { isTextSubtitle } from "./subtitles.ts";

export const WEBM_CODECS = new Set(["vp8", "vp9", "av1", "opus", "vorbis"]);

/** WebM, unless the content or a copied stream needs MKV. */
export function chooseContainer(
  { media, isLinked }: Source,
  tracks: readonly KeptTrack[],
  conversion: Conversion,
  remarks: Remarks,
): NewContainer {
  if (conversion.container === "mp4") return "mp4";
  const copiesAll = conversion.video === null && conversion.audio === null;
  if (conversion.container === "mkv" || (conversion.container === null && copiesAll)) return "mkv";
  const copied = tracks.filter(({ type }) => (type === "video" || type === "audio") && conversion[type] === null);
  const audioCodec = tracks.some(({ type }) => type === "audio") ? conversion.audio?.codec ?? "opus" : "opus";
  const obstacle = (audioCodec === "opus" ? null : `${audioCodec} audio`) ??
    obstacleToWebm(media, tracks, copied, conversion.video) ??
    (isLinked ? "the links between this file and others (ordered chapters)" : null);
  if (conversion.container === "webm" && obstacle !== null) {
    throw new FfxError(`WebM cannot store ${obstacle}`, {
      path: media.path,
      hint: "use --container mkv, or remove the option",
    });
  }
  if (conversion.container === "webm" || (obstacle === null && copied.length === 0)) return "webm";
  const why = obstacle === null ? "streams are copied" : `WebM cannot store ${obstacle}`;
  remarks.notices.push(`writing MKV, because ${why}`);
  return "mkv";
}

export function mayWriteWebm({ container, video, audio }: Conversion): boolean {
  const isOpus = audio !== null && (audio.codec ?? "opus") === "opus";
  return container === "webm" || (container === null && isOpus && (video === null || suitsWebm(video)));
}

export function suitsWebm({ encoder, profile }: VideoSettings): boolean {
  return (isBuiltIn(encoder) ? BUILT_IN_ENCODERS[encoder] : profile)?.container === "webm";
}

function obstacleToWebm(
  media: Media,
  tracks: readonly KeptTrack[],
  copied: readonly KeptTrack[],
  video: Conversion["video"],
): string | null {
  if (video && !suitsWebm(video) && tracks.some((track) => track.type === "video")) return `${video.encoder} video`;
  const unfit = copied.find((track) => !WEBM_CODECS.has(track.codec ?? "")) ??
    tracks.find((track) => track.type === "subtitle" && !isTextSubtitle(track.codec));
  if (unfit) return describeTrack(unfit);
  if (hasStyledSubtitles(media)) return "ASS subtitles with their fonts";
  return media.attachments[0] ? `the attachment ${media.attachments[0].name}` : null;
}
