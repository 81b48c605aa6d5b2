/** The languages in a library, and the policy that they suggest. */
import { languageMatches } from "../../model/language.ts";
import type { PolicySettings } from "../../model/rules/policy.ts";
import type { Library } from "./preview.ts";

/** How many files have a language. */
export interface LanguageCount {
  readonly language: string;
  audio: number;
  subtitles: number;
  /** As their first audio track, or as one with the flag `original`. */
  first: number;
}

/** The most common first. Regional variants count as their language. */
export function countLanguages(library: Library): LanguageCount[] {
  const counts = new Map<string, LanguageCount>();
  for (const { media: { tracks } } of library.values()) {
    const [audio = [], subtitles = []] = ["audio", "subtitle"]
      .map((wanted) =>
        tracks.filter(({ type }) => type === wanted).map(({ language }) => language?.split("-")[0] ?? "und")
      );
    const originals = tracks.filter(({ type, flags }) => type === "audio" && flags.includes("original")).map((
      { language },
    ) => language?.split("-")[0]);
    for (const language of new Set([...audio, ...subtitles])) {
      const count = counts.get(language) ?? { language, audio: 0, subtitles: 0, first: 0 };
      count.audio += Number(audio.includes(language));
      count.subtitles += Number(subtitles.includes(language));
      count.first += Number(audio[0] === language || originals.includes(language));
      counts.set(language, count);
    }
  }
  return [...counts.values()].sort((a, b) => b.audio + b.subtitles - a.audio - a.subtitles);
}

/** Keeps every language that comes first in some file, since that is usually the original. Drops no kind of track. */
export function suggestPolicy(counts: readonly LanguageCount[], locale: string): PolicySettings {
  const tagged = counts.filter(({ language }) => language !== "und");
  const own = (tagged.find(({ language }) => languageMatches(locale, language)) ?? tagged[0])?.language;
  const always = { inferFlags: true, titles: "clean" } as const;
  if (own === undefined) return always;
  const originals = tagged.filter(({ language, audio, first }) =>
    first > 0 || (audio > 0 && /^(zxx|mul|mis)$/.test(language))
  ).map(({ language }) => language);
  return {
    keepAudio: [...new Set([own, ...originals, "und"])],
    keepSubtitles: [own, "und"],
    preferAudio: [own],
    preferSubtitles: [own],
    ...always,
  };
}
