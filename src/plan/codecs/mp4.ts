/** What a new MP4 can hold. */
import { FfxError } from "../../model/error.ts";
import { iso639, storedLanguage } from "../../model/language.ts";
import { hasStyles, isMatroska, type Media, sortFlags, type Tags } from "../../model/media.ts";
import { type Plan, type PlannedTrack, type Source, sourceIndexOf } from "../../model/plan.ts";
import { isCarriedIntoMp4, isMuxerTag, MP4_LIMITS, storesTag } from "../container-limits.ts";
import type { Remarks } from "../remarks.ts";
import { withoutStaleTags } from "../tags.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";
import { isTextSubtitle } from "./subtitles.ts";

/** ffmpeg can put a few more codecs into MP4, but hardly any player reads those. */
const CODECS = /^(h264|hevc|av1|vp9|mpeg4|mpeg[12]video|aac|e?ac3|dts|mp[23]|alac|flac|opus)$/;
const COVER_FORMATS = ["jpeg", "png"];
/** The first chapter of an MP4 starts at zero. Up to this time, that makes no difference. */
const FIRST_CHAPTER_SECONDS = 1;
/** An MP4 has `OWN_ENCODING_TOOL` instead. */
const ENCODING_TAGS = /^ENCODING_(QUALITY|PRESET)$/;

/** A track with the codec that it will have, or null if a profile decides that. */
export type FutureTrack = KeptTrack & { readonly isEncoded: boolean };

/** The first track that MP4 cannot hold at all. */
export function unfitForMp4(tracks: readonly FutureTrack[]): FutureTrack | undefined {
  return tracks.find(({ type, codec, isEncoded }) =>
    type === "subtitle" ? !isTextSubtitle(codec) : type !== "data" && !CODECS.test(codec ?? (isEncoded ? "h264" : ""))
  );
}

/** What would be lost, apart from tags. */
export function lostInMp4({ media, coding, isLinked }: Source, tracks: readonly FutureTrack[]): string[] {
  return [
    ...tracks.flatMap((track) => {
      const { type, codec, language, flags, isEncoded } = track;
      const hasCrop = isMatroska(media) && coding?.streams[sourceIndexOf(track) ?? NaN]?.picture?.visibleArea;
      const lost = [
        ...hasStyles(codec) ? ["the styles"] : [],
        ...hasCrop && !isEncoded ? ["the crop in the header"] : [],
        ...language === mp4Language(language) ? [] : [`the language ${language}`],
        ...flags.filter((flag) => !MP4_LIMITS.flags.includes(flag)).map((flag) => `the flag ${flag}`),
      ];
      return type === "data" ? [] : lost.map((what) => `${what} of ${describeTrack(track)}`);
    }),
    ...media.attachments.filter((each) => !isCover(each)).slice(0, 3).map(({ name }) => `the attachment ${name}`),
    ...(media.chapters[0]?.start ?? 0) > FIRST_CHAPTER_SECONDS ? ["the start time of the first chapter"] : [],
    ...isLinked ? ["the links to other files (ordered chapters)"] : [],
  ];
}

export function tagsLostInMp4(tags: Tags, tracks: readonly Pick<KeptTrack, "tags">[]): string[] {
  const own = Object.entries(withoutStaleTags(tags, false))
    .filter((tag) => !storesTag(MP4_LIMITS, ...tag) && !isCarriedIntoMp4(...tag));
  const names = [
    ...own.map(([name]) => name),
    ...tracks.flatMap(({ tags }) => Object.keys(withoutStaleTags(tags, true))),
  ];
  return [...new Set(names)].filter((name) => !isMuxerTag(name) && !ENCODING_TAGS.test(name));
}

export function isCover({ format }: Media["attachments"][number]): boolean {
  return COVER_FORMATS.includes(format ?? "");
}

function mp4Language(language: string | null): string | null {
  return storedLanguage(iso639(language));
}

/** Throws for a track that MP4 cannot hold. Anything else that is lost becomes a finding. */
export function checkFitsMp4(source: Source, tracks: readonly FutureTrack[], tags: Tags, remarks: Remarks): void {
  const unfit = unfitForMp4(tracks);
  if (unfit) {
    const advice =
      { subtitle: "drop it with --keep-subtitles", audio: "use --audio-encoder aac" }[unfit.type as string];
    throw new FfxError(`MP4 cannot store ${describeTrack(unfit)}`, {
      path: source.media.path,
      hint: `${advice ?? "use -v h264"}, or use --container mkv`,
    });
  }
  const lost = [...lostInMp4(source, tracks), ...tagsLostInMp4(tags, tracks).map((name) => `the tag ${name}`)];
  if (lost.length > 0) remarks.findings.push({ name: "not-stored", detail: `MP4 cannot store ${lost.join(", ")}` });
}

/** The labels as they are read back. In MP4, "default" means "enabled", so one video and one audio track must have it. */
export function asStoredInMp4(tracks: readonly PlannedTrack[]): PlannedTrack[] {
  return tracks.map((track) => {
    const kind = tracks.filter(({ type }) => type === track.type);
    const isImplied = track.type !== "subtitle" && kind[0] === track &&
      !kind.some(({ flags }) => flags.includes("default"));
    const flags = track.flags.filter((flag) => MP4_LIMITS.flags.includes(flag));
    return {
      ...track,
      language: mp4Language(track.language),
      flags: sortFlags(isImplied ? [...flags, "default"] : flags),
      tags: {},
    };
  });
}

/** If false, the streams are written and verified as Matroska first, and copied into the MP4 from there. */
export function isCopiedStraight({ source: { media, coding }, tracks, cut }: Plan): boolean {
  return (isMatroska(media) || media.container === "mp4") && cut === null &&
    tracks.every((track) =>
      coding?.streams[sourceIndexOf(track) ?? NaN]?.recognised && ["copy", "text"].includes(track.handling.kind)
    );
}

/** The plan for that Matroska file. */
export function matroskaStage(plan: Plan): Plan {
  const subrip = { handling: { kind: "text", codec: "subrip" }, codec: "subrip" } as const;
  const tracks = plan.tracks.map((track) => track.type === "subtitle" ? { ...track, ...subrip } : track);
  return { ...plan, container: "mkv", tracks };
}
