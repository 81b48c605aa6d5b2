/** `--prefer-audio` and `--prefer-subtitles`: which tracks play by default. */
import { languageMatches } from "../../model/language.ts";
import { playingAudio } from "../by-rule/playback.ts";
import type { KeptTrack } from "../tracks/kept-track.ts";
import { flagOnly } from "../tracks/label-tracks.ts";
import type { Roles } from "./roles.ts";

type Say = (text: string) => void;

/** Among equal tracks, the present default stays. Then comes one whose title says nothing special. */
function bestOf(tracks: readonly KeptTrack[], roles: Roles): KeptTrack | undefined {
  if (tracks.length <= 1) return tracks[0];
  const rank = (track: KeptTrack): number =>
    (roles.has(track, "hearing-impaired") ? 4 : 0) + (track.flags.includes("default") ? 0 : 2) +
    (roles.read(track).rest ? 1 : 0);
  return tracks.toSorted((a, b) => rank(a) - rank(b))[0];
}

function firstInLanguages(
  tracks: readonly KeptTrack[],
  languages: readonly string[],
  roles: Roles,
): KeptTrack | undefined {
  for (const language of languages) {
    const best = bestOf(tracks.filter((track) => languageMatches(track.language, language)), roles);
    if (best) return best;
  }
}

/** `originals` are the original languages, and empty if they are not known. */
export function preferAudio(
  tracks: readonly KeptTrack[],
  languages: readonly string[],
  originals: readonly string[],
  roles: Roles,
  say: Say,
): readonly KeptTrack[] {
  const main = tracks.filter((track) => roles.isMainAudio(track));
  const unknownAt = originals.length === 0 ? languages.indexOf("original") : -1;
  const known = (unknownAt < 0 ? languages : languages.slice(0, unknownAt)).flatMap((each) =>
    each === "original" ? originals : each
  );
  const chosen = firstInLanguages(main, known, roles);
  if (!chosen && unknownAt >= 0 && main.length > 1) {
    say("the default audio stays, because the original language is not known; --original-language sets it");
  }
  return chosen ? flagOnly(tracks, "audio", "default", chosen) : tracks;
}

export function preferSubtitles(
  tracks: readonly KeptTrack[],
  languages: readonly string[],
  roles: Roles,
  say: Say,
): readonly KeptTrack[] {
  const playing = playingAudio(tracks);
  if (playing === undefined || languages.length === 0) return tracks;
  const understood = languages.filter((language) =>
    languageMatches(playing.language, language) || languageMatches(language, playing.language)
  );
  if (understood.length > 0) {
    const forced = tracks.filter((track) =>
      track.type === "subtitle" && roles.has(track, "forced") && !roles.has(track, "commentary", "disabled")
    );
    return flagOnly(
      tracks,
      "subtitle",
      "default",
      firstInLanguages(forced, [...understood, ...languages], roles) ?? null,
    );
  }
  const full = firstInLanguages(tracks.filter((track) => roles.isFullSubtitles(track)), languages, roles);
  if (full && playing.language === null) {
    say("the default subtitles stay, because the audio has no language; --untagged-audio sets it");
    return tracks;
  }
  return full ? flagOnly(tracks, "subtitle", "default", full) : tracks;
}
