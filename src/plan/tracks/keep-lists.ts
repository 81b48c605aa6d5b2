/** `--keep-audio` and `--keep-subtitles`. */
import { contradictingLanguage, iso639, languageConflict, languageMatches } from "../../model/language.ts";
import type { Rules, Settings } from "../../model/rules/resolved.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "./kept-track.ts";

/** From the rules, or else from the tracks that have the flag `original`. Empty if it is not known. */
export function originalLanguages(tracks: readonly KeptTrack[], { originalLanguage }: Rules): string[] {
  if (originalLanguage) return [originalLanguage.value];
  return tracks.flatMap(({ flags, language }) => flags.includes("original") ? language ?? [] : []);
}

/** The command line wins over a policy, so a language that it makes the default is kept too. */
function keepList(rules: Rules, type: "audio" | "subtitle"): readonly string[] | undefined {
  const [list, preferred] = type === "audio"
    ? [rules.keepAudio, rules.preferAudio]
    : [rules.keepSubtitles, rules.preferSubtitles];
  if (list?.origin.kind !== "policy") return list?.value;
  const chosen = [rules.defaultTracks?.value[type], rules.forcedTracks?.value[type]];
  return [
    ...list.value,
    ...preferred?.origin.kind === "command line" ? preferred.value : [],
    ...chosen.flatMap((choice) => choice?.by === "language" ? choice.language : []),
  ];
}

/** A policy covers files that nobody has looked at, so it also keeps the audio if only a commentary is on its list. */
export function applyKeepLists(
  tracks: readonly KeptTrack[],
  rules: Rules,
  isMainAudio: (track: KeptTrack) => boolean,
  remarks: Remarks,
): readonly KeptTrack[] {
  if (!rules.keepAudio && !rules.keepSubtitles) return tracks;
  const lists: Settings["trackLanguages"] = { audio: keepList(rules, "audio"), subtitle: keepList(rules, "subtitle") };
  const originals = originalLanguages(tracks, rules);
  const isUnknown = !rules.originalLanguage && !tracks.some(({ flags }) => flags.includes("original"));
  const speaks = (track: KeptTrack, wanted: string): boolean =>
    languageMatches(track.language, wanted) || languageMatches(contradictingLanguage(track) ?? track.language, wanted);
  const isOriginal = (track: KeptTrack): boolean =>
    isUnknown || track.flags.includes("original") || originals.some((original) => speaks(track, original));
  const isListed = (track: KeptTrack): boolean =>
    lists[track.type]?.some((wanted) =>
      wanted === "original" ? isOriginal(track) : wanted === "all" || speaks(track, wanted)
    ) ?? true;
  const report = (name: string, detail: string): void => {
    if (!remarks.findings.some((finding) => finding.name === name)) remarks.findings.push({ name, detail });
  };
  if (isUnknown && tracks.some((track) => lists[track.type]?.includes("original"))) {
    report(
      "original-language-unknown",
      "the original language is not known, so a keep-list with `original` dropped nothing",
    );
  }
  for (const track of tracks) {
    const conflict = lists[track.type] && contradictingLanguage(track) && languageConflict(track, describeTrack(track));
    if (conflict) remarks.findings.push({ name: "language-conflict", detail: conflict });
  }
  const audio = tracks.filter((track) => track.type === "audio");
  const main = rules.keepAudio?.origin.kind === "policy" || (rules.drop ?? rules.preferAudio ?? rules.inferFlags)
    ? audio.filter(isMainAudio)
    : [];
  const needed = main.length > 0 ? main : audio;
  if (audio.length === 0 || needed.some(isListed)) return tracks.filter(isListed);
  const languages = needed.map((track) => iso639(track.language)).join(", ");
  report(
    "kept-unlisted-audio",
    `no ${audio.some(isListed) ? "main " : ""}audio is on the keep-list, so it is kept: ${languages}`,
  );
  return tracks.filter((track) => track.type === "audio" || isListed(track));
}
