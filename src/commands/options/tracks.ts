import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { parseLanguage } from "../../model/language.ts";
import { changesContent, type Settings, type TrackChoice } from "../../model/rules/resolved.ts";
import { integer, language, listOf, refuse, repeated } from "./values.ts";

function choice(text: string): TrackChoice {
  if (/^\d+$/.test(text)) return { by: "position", position: Number(text) };
  if (text.toLowerCase() === "none") return { by: "none" };
  return { by: "language", language: parseLanguage(text) ?? refuse("a position from 0, a language, or none") };
}

function order(text: string): number[] {
  const indexes = listOf(integer(0))(text);
  return new Set(indexes).size === indexes.length ? indexes : refuse("each index once");
}

export function keepList(text: string, earlier: readonly string[] = []): string[] {
  const entry = (word: string): string[] =>
    /^none$/i.test(word) ? [] : [/^(original|all)$/i.test(word) ? word.toLowerCase() : language(word)];
  return [...earlier, ...listOf(entry)(text).flat()];
}

/** The options that only change track labels, which a header edit can do. */
export function addLabelOptions(command: CommandUnknownOpts): void {
  const text = (value: string): string => value;
  command.optionsGroup("Tracks:")
    .option("--audio-language <LANG>", "set the first kept audio track's language; repeat for more", repeated(language))
    .option("--audio-title <TEXT>", "set the first kept audio track's title; repeat for more", repeated(text))
    .option("--subtitle-language <LANG>", "set the first kept subtitle's language; repeat for more", repeated(language))
    .option("--subtitle-title <TEXT>", "set the first kept subtitle's title; repeat for more", repeated(text));
  for (const flag of ["default", "forced"]) {
    for (const type of ["video", "audio", "subtitle"]) {
      command.option(
        `--${flag}-${type} <TRACK>`,
        `the only ${flag} ${type} track: a language, a position among the kept tracks (from 0), or none`,
        choice,
      );
    }
  }
}

export function addTrackOptions(command: CommandUnknownOpts): void {
  addLabelOptions(command);
  command
    .option("--track-order <INDEX,...>", "reorder tracks by source index; unlisted tracks are dropped", order)
    .option("--keep-audio <LANG,...>", "keep only audio in these languages; also accepts original and und", keepList)
    .option(
      "--keep-subtitles <LANG,...>",
      "keep only subtitles in these languages; also accepts original and und; none drops all",
      keepList,
    );
}

export interface TrackFlags {
  readonly audioLanguage?: string[];
  readonly audioTitle?: string[];
  readonly subtitleLanguage?: string[];
  readonly subtitleTitle?: string[];
  readonly defaultVideo?: TrackChoice;
  readonly defaultAudio?: TrackChoice;
  readonly defaultSubtitle?: TrackChoice;
  readonly forcedVideo?: TrackChoice;
  readonly forcedAudio?: TrackChoice;
  readonly forcedSubtitle?: TrackChoice;
  readonly trackOrder?: number[];
  readonly keepAudio?: string[];
  readonly keepSubtitles?: string[];
}

export function trackSettingsOf(flags: TrackFlags): Settings {
  const ifGiven = <T extends object>(byType: T): T | undefined =>
    Object.values(byType).some((value) => value !== undefined) ? byType : undefined;
  return {
    trackOrder: flags.trackOrder,
    keepAudio: flags.keepAudio,
    keepSubtitles: flags.keepSubtitles,
    trackLanguages: ifGiven({ audio: flags.audioLanguage, subtitle: flags.subtitleLanguage }),
    trackTitles: ifGiven({ audio: flags.audioTitle, subtitle: flags.subtitleTitle }),
    defaultTracks: ifGiven({ video: flags.defaultVideo, audio: flags.defaultAudio, subtitle: flags.defaultSubtitle }),
    forcedTracks: ifGiven({ video: flags.forcedVideo, audio: flags.forcedAudio, subtitle: flags.forcedSubtitle }),
  };
}

export function hasTrackFlags(flags: TrackFlags): boolean {
  return changesContent(trackSettingsOf(flags));
}

export function asksForOriginal({ keepAudio = [], keepSubtitles = [] }: TrackFlags): boolean {
  return [...keepAudio, ...keepSubtitles].includes("original");
}
