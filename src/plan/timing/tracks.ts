import type { Media, Track } from "../../model/media.ts";
import { languageMatches } from "../../model/language.ts";
import { Roles } from "../policy/roles.ts";
import { keep } from "../tracks/kept-track.ts";

/** The programme's own audio tracks, without commentaries and without those that a broadcast lists but never sends. */
function mainTracks(media: Media): Track[] {
  const roles = new Roles(media);
  return media.tracks.filter((track) => roles.isMainAudio(keep(track)) && track.channels !== 0);
}

/** The track that most viewers hear. */
export function mainAudio(media: Media): Track | undefined {
  const tracks = mainTracks(media);
  return tracks.find(({ flags }) => flags.includes("default")) ?? tracks[0] ??
    media.tracks.find(({ type }) => type === "audio");
}

/** Of several, the one with the most channels. */
export function audioIn(media: Media, language: string): Track | undefined {
  return mainTracks(media).filter((track) => languageMatches(track.language, language))
    .sort((a, b) => (b.channels ?? 0) - (a.channels ?? 0))[0];
}

export function subtitlesIn({ tracks }: Media, language: string): Track[] {
  return tracks.filter((track) => track.type === "subtitle" && languageMatches(track.language, language));
}
