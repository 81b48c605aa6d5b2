/** Gives each language an audio track that the clients play. The original always stays. */
import { channelCount } from "../../model/channels.ts";
import type { Client } from "../../model/clients.ts";
import { AUDIO_CODECS, type AudioCodec } from "../../model/encoders.ts";
import { type Media, sortFlags, type Track, type TrackFlag } from "../../model/media.ts";
import { type AudioEncode, type AudioSettings, type Source, sourceIndexOf, sourceTrackOf } from "../../model/plan.ts";
import { audioEncode, audioSettings } from "../codecs/audio.ts";
import { Roles } from "../policy/roles.ts";
import { channelsName } from "../policy/standard-titles.ts";
import { keep, type KeptTrack } from "../tracks/kept-track.ts";
import { playingAudio, playsAfterRemux, playsAudio } from "./playback.ts";

/** The title is all that marks an added track, because MP4 has no track tags. */
const TITLE_MARK = " (compatibility)";
const CODEC_TITLES: Readonly<Record<AudioCodec, string>> = {
  opus: "Opus",
  aac: "AAC",
  ac3: "AC-3",
  eac3: "E-AC-3",
  flac: "FLAC",
};

/** The tracks that an earlier run has added, by the index of the track that they were made from. */
export type EarlierTracks = ReadonlyMap<number, readonly Track[]>;

export function isMarkedAsAdded({ type, title }: Pick<Track, "type" | "title">): boolean {
  return type === "audio" && Boolean(title?.endsWith(TITLE_MARK));
}

/** The file as it was before tracks were added. Patterns and policies see that, or they would drop or prefer the wrong one. */
export function withoutAddedTracks(media: Media): { media: Media; earlier: EarlierTracks } {
  const earlier = new Map<number, Track[]>();
  for (const [at, track] of media.tracks.entries()) {
    const original = isMarkedAsAdded(track) && media.tracks.slice(at).find((each) => !isMarkedAsAdded(each));
    if (!original || original.type !== "audio" || original.language !== track.language) continue;
    // Another program may use the same title, and put its track just before a commentary.
    const roles = new Roles(media);
    if (roles.isMainAudio(keep(track)) && !roles.isMainAudio(keep(original))) continue;
    earlier.getOrInsert(original.index, []).push(track);
  }
  if (earlier.size === 0) return { media, earlier };
  const added = [...earlier.values()].flat();
  const tracks = media.tracks.filter((track) => !added.includes(track)).map((track) =>
    earlier.get(track.index)?.some(isDefault) ? withDefault(track, true) : track
  );
  return { media: { ...media, tracks }, earlier };
}

/** `settings` are the user's choice of codec, if any. With `adds` off, only the flags change. */
export function withPlayableAudio(
  source: Source,
  wanted: readonly KeptTrack[],
  earlier: EarlierTracks,
  { clients, adds, settings }: { clients: readonly Client[]; adds: boolean; settings: AudioSettings | null },
): readonly KeptTrack[] {
  const { media } = source;
  const roles = new Roles(media);
  const plays = (track: KeptTrack): boolean => track.encode !== undefined || playsAfterRemux(clients, media, track);
  const playing = playingAudio(wanted);
  const standIns = new Map(wanted.map((track): [KeptTrack, KeptTrack[]] => [
    track,
    earlier.get(sourceIndexOf(track) ?? NaN)?.map((each) => ({ ...keep(each), ...labelsFrom(track) })) ?? [],
  ]));
  const versionsOf = (track: KeptTrack): KeptTrack[] =>
    [track, ...wanted.filter((other) => other !== track && isSameProgramme(track, other, roles))]
      .flatMap((version) => [version, ...standIns.get(version)!]);

  const served = wanted.filter((track) => roles.isMainAudio(track) && track.language !== null);
  for (const track of adds && playing ? [playing, ...served] : []) {
    const encode = versionsOf(track).some(plays) ? null : addedEncode(source, track, clients, settings);
    if (encode) standIns.get(track)!.unshift(addedTrack(track, encode, roles));
  }
  // A player may only be able to play the first audio track, so an added one comes before its original.
  const tracks = wanted.flatMap((track) => [...standIns.get(track)!, track]);
  if (!playing) return tracks;
  const wasDefault = (track: KeptTrack): boolean =>
    !track.encode && isDefault(sourceTrackOf(media, track) ?? { flags: [] });
  const versions = versionsOf(playing).filter(plays);
  const chosen = standIns.get(playing)!.find((track) => plays(track) && wasDefault(track)) ?? versions[0] ?? playing;
  if (chosen === playing) return tracks;
  return tracks.map((track) => track === chosen || track === playing ? withDefault(track, track === chosen) : track);
}

/** Titles such as `Latino` and `Castellano` mean different audio in one language. */
function isSameProgramme(a: KeptTrack, b: KeptTrack, roles: Roles): boolean {
  if (a.language === null || a.language !== b.language || !roles.isMainAudio(a) || !roles.isMainAudio(b)) return false;
  const [one, other] = [a, b].map((track) => roles.read(track).rest.toLowerCase());
  return one === other || one === "" || other === "";
}

function addedEncode(
  { coding }: Source,
  track: KeptTrack,
  clients: readonly Client[],
  settings: AudioSettings | null,
): AudioEncode | null {
  const stream = coding?.streams[sourceIndexOf(track) ?? NaN];
  if (!stream?.recognised || !stream.channels) return null;
  const isSurround = stream.channels > 2;
  const [preferred, other] = new Set(clients.map(({ addedAudio }) => addedAudio));
  const codecs = [...isSurround && preferred && !other ? [preferred] : [], "aac" as const, ...AUDIO_CODECS];
  const candidates = (settings ? [settings] : codecs.map((codec) => audioSettings(codec))).flatMap((each) => [
    ...isSurround && each.codec === "aac" ? [] : [audioEncode(stream, null, each)],
    audioEncode(stream, "stereo", each),
  ]);
  return candidates.find(({ kind, layout }) => playsAudio(clients, kind, channelCount(layout))) ?? null;
}

function addedTrack(original: KeptTrack, encode: AudioEncode, roles: Roles): KeptTrack {
  const words = [roles.read(original).rest, CODEC_TITLES[encode.kind], channelsName(channelCount(encode.layout))];
  return {
    ...original,
    ...labelsFrom(original),
    origin: { kind: "source", index: sourceIndexOf(original)!, isAdded: true },
    target: null,
    title: words.filter(Boolean).join(" ") + TITLE_MARK,
    tags: {},
    encode,
  };
}

function labelsFrom({ language, flags }: KeptTrack): Pick<KeptTrack, "language" | "flags" | "standsIn"> {
  return { standsIn: true, language, flags: flags.filter((flag) => flag !== "default") };
}

function isDefault({ flags }: { readonly flags: readonly TrackFlag[] }): boolean {
  return flags.includes("default");
}

function withDefault<T extends { readonly flags: readonly TrackFlag[] }>(track: T, isSet: boolean): T {
  const others = track.flags.filter((flag) => flag !== "default");
  return { ...track, flags: isSet ? sortFlags([...others, "default"]) : others };
}
