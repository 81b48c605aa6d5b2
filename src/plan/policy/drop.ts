/** `--drop`: commentary, audio description, SDH and duplicate audio. */
import { contradictingLanguage, languageMatches } from "../../model/language.ts";
import { isMatroska, LOSSLESS_AUDIO, sortFlags, statisticsTag, type TrackFlag } from "../../model/media.ts";
import type { DropKind } from "../../model/rules/policy.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";
import type { Roles } from "./roles.ts";

/** From the best to the worst. Lossless codecs come first. */
const CODEC_RANKS = [LOSSLESS_AUDIO, /^dts$/, /^eac3$/, /^(opus|ac3)$/, /^(aac|vorbis)/, /./];

type Say = (text: string) => void;

/** `plays` tells whether the clients of `--play-on` play an audio track. */
export function dropTracks(
  tracks: readonly KeptTrack[],
  kinds: readonly DropKind[],
  roles: Roles,
  say: Say,
  plays: (track: KeptTrack) => boolean,
): KeptTrack[] {
  const flags: TrackFlag[] = [
    ...kinds.filter((kind) => kind !== "duplicates"),
    ...kinds.includes("visual-impaired") ? ["text-descriptions" as const] : [],
  ];
  const isListed = (track: KeptTrack): boolean =>
    track.type !== "video" && flags.some((flag) => track.flags.includes(flag));
  const others = tracks.filter((track) => !isListed(track));
  for (const track of others.filter((each) => roles.has(each, ...flags))) {
    say(
      `${describeTrack(track)} is kept, because only its title says to drop it; --infer-flags trusts titles`,
    );
  }
  const kept = tracks.filter((track) => {
    const reason = isListed(track) && reasonToKeep(track, others, roles);
    if (reason) say(`${describeTrack(track)} is kept, because ${reason}`);
    return reason !== null;
  });
  return kinds.includes("duplicates") ? withoutDuplicates(kept, roles, say, plays) : kept;
}

function reasonToKeep(track: KeptTrack, others: readonly KeptTrack[], roles: Roles): string | null {
  if (track.type === "audio") {
    return others.some((other) => roles.isMainAudio(other)) ? null : "the file has no other main audio";
  }
  if (!roles.isFullSubtitles(track)) return null;
  if (track.language === null) return "its language is not known, so it may be that language's only full subtitles";
  const isSameLanguage = ({ language }: KeptTrack): boolean =>
    languageMatches(language, track.language) || languageMatches(track.language, language);
  const hasOther = others.some((other) => isSameLanguage(other) && roles.isFullSubtitles(other));
  return hasOther ? null : "there are no other full subtitles in its language";
}

function withoutDuplicates(
  tracks: readonly KeptTrack[],
  roles: Roles,
  say: Say,
  plays: (track: KeptTrack) => boolean,
): KeptTrack[] {
  const plain = tracks.filter((track) => roles.isMainAudio(track) && !roles.has(track, "hearing-impaired"));
  const replaced = new Map<KeptTrack, KeptTrack[]>();
  for (
    const [language, sameLanguage] of Map.groupBy(
      plain,
      (track) => contradictingLanguage(track) ? null : track.language,
    )
  ) {
    if (sameLanguage.length === 1) continue;
    if (language === null) {
      say("audio tracks without a language are kept, because they may not be duplicates");
      continue;
    }
    // Titles such as `Latino` and `Castellano`, or `Isolated score`, mean different audio in one language.
    const versions = Map.groupBy(sameLanguage, (track) => roles.read(track).rest.toLowerCase());
    if (versions.size > 1) {
      say(`${versions.size} audio tracks in ${language} are kept, because their titles say that they differ`);
    }
    // Outside Matroska, the flag `original` cannot move to a better track, so its own track stays.
    const rank = ({ flags }: KeptTrack): number => Number(!isMatroska(roles.media) && flags.includes("original"));
    for (const version of versions.values()) {
      const ranked = version.toSorted((a, b) => rank(b) - rank(a) || compareQuality(a, b, roles));
      const [best, bestThatPlays] = [ranked[0], ranked.find(plays)];
      const alike = ranked.filter((track) => track.codec === "dts" && roles.channels(track) === roles.channels(best!));
      if (best?.codec === "dts" && alike.length > 1 && !alike.every(bitRate)) {
        say(`the DTS tracks in ${language} are kept, because the header does not say which one is lossless`);
        continue;
      }
      const flags = version.flatMap((track) => track.flags.filter((flag) => flag === "default" || flag === "original"));
      for (const track of version.filter((each) => each === best || each !== bestThatPlays)) {
        replaced.set(track, track === best ? [{ ...track, flags: sortFlags([...track.flags, ...flags]) }] : []);
      }
    }
  }
  return tracks.flatMap((track) => replaced.get(track) ?? track);
}

function bitRate({ tags }: KeptTrack): number {
  return Number(statisticsTag(tags, "BPS")) || 0;
}

/** More channels first, then the better codec, then the higher bit rate. */
function compareQuality(a: KeptTrack, b: KeptTrack, roles: Roles): number {
  const rank = ({ codec }: KeptTrack): number => CODEC_RANKS.findIndex((names) => names.test(codec ?? "unknown"));
  return roles.channels(b) - roles.channels(a) || rank(a) - rank(b) || bitRate(b) - bitRate(a);
}
