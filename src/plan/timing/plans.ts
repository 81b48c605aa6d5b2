/** Turns the measurements of `sync` and `dub` into plans. */
import { emptyMedia, LOSSLESS_AUDIO, type Media, type Track } from "../../model/media.ts";
import { FfxError } from "../../model/error.ts";
import type { Plan, SidecarFile, Source } from "../../model/plan.ts";
import type { DubEncode, Release, TimingWork } from "../../model/timing-plan.ts";
import { correctionOf, type TimeMap } from "../../model/timing.ts";
import { WEBM_CODECS } from "../codecs/container.ts";
import { planned } from "../codecs/conversion.ts";
import { fitsMatroska, isTextSubtitle } from "../codecs/subtitles.ts";
import { noRemarks } from "../remarks.ts";
import { keep } from "../tracks/kept-track.ts";

/** All else in the file stays as it is. */
function planOf(source: Source, timing: TimingWork | undefined): Plan {
  const { path, title, tags, tracks } = source.media;
  return {
    source,
    timing,
    target: path,
    route: timing ? "remux" : "none",
    container: "source",
    inPlace: true,
    title,
    tags,
    tracks: tracks.map((track) => planned(keep(track), { kind: "copy" })),
    pattern: null,
    cut: null,
    companions: [],
    ...noRemarks(),
  };
}

/** One plan for each subtitle file that is out of sync, and one for all such tracks inside the video. */
export function syncPlans(source: Source): Plan[] {
  const plans: Plan[] = [];
  const tracks: { index: number; map: TimeMap }[] = [];
  for (const { subtitle, alignment } of source.timing ?? []) {
    const map = correctionOf(alignment);
    if (!map) continue;
    if ("index" in subtitle) tracks.push({ index: subtitle.index, map });
    else plans.push(planOf(sourceOf(subtitle), { kind: "subtitle-file", file: subtitle, map }));
  }
  return tracks.length > 0 ? [...plans, planOf(source, { kind: "subtitle-tracks", tracks })] : plans;
}

function sourceOf({ path, format, identity }: SidecarFile): Source {
  return { media: emptyMedia(path, format, identity.size), identity, coding: null };
}

export function dubPlan(source: Source): Plan {
  const { media, release } = source;
  if (!release) return planOf(source, undefined);
  const fits = ({ codec }: Track): boolean => media.container === "webm" ? isTextSubtitle(codec) : fitsMatroska(codec);
  const misfit = release.subtitles.find((track) => !fits(track));
  if (misfit) {
    throw new FfxError(`${media.container} cannot hold the ${misfit.codec} subtitles of ${release.media.path}`, {
      path: media.path,
      hint: "leave out --subtitles",
    });
  }
  return planOf(source, { kind: "dub", release, encode: release.addsAudio ? encodeOf(media, release) : null });
}

/** Bits a second for each channel. The track has been through a lossy codec before, so they are generous. */
const BITRATES = { aac: 96_000, ac3: 112_000, eac3: 112_000, opus: 64_000, flac: 0 } as const;
const [MAX_DOLBY_BITRATE, MAX_DOLBY_CHANNELS, MAX_CHANNELS] = [640_000, 6, 8];

/** Null if the track can be copied. Otherwise it keeps its codec, where ffmpeg has a good encoder for that. */
function encodeOf({ container }: Media, { audio, map }: Release): DubEncode | null {
  const [from, channels] = [audio.codec ?? "", Math.min(MAX_CHANNELS, audio.channels || 2)];
  const fits = container !== "webm" || WEBM_CODECS.has(from);
  // Matroska has no codec ID for the last three.
  if (fits && map.speed === 1 && map.segments.length === 1 && !/^pcm_(bluray|dvd)|latm/.test(from)) return null;
  const isDolby = /^(e?ac3|dts)$/.test(from) && channels <= MAX_DOLBY_CHANNELS;
  const codec = container === "webm" || from === "opus"
    ? "opus"
    : LOSSLESS_AUDIO.test(from)
    ? "flac"
    : isDolby
    ? from === "eac3" ? "eac3" : "ac3"
    : "aac";
  return { codec, channels, bitrate: Math.min(isDolby ? MAX_DOLBY_BITRATE : Infinity, channels * BITRATES[codec]) };
}
