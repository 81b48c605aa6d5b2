/** Builds a pattern from options, a sample file and the user's answers. */
import { basename } from "node:path";
import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { FfxError } from "../../model/error.ts";
import { learnExpression } from "../../model/expression/learn.ts";
import type { Media } from "../../model/media.ts";
import type { Settings, TrackChoice } from "../../model/rules/resolved.ts";
import type { Pattern, Show } from "../../model/rules/rules.ts";
import { learnPattern } from "../../plan/patterns/learn-pattern.ts";
import { chooseTracks, markOptional, reviseTracks } from "../../plan/patterns/pattern-tracks.ts";
import { noRemarks, type Remarks } from "../../plan/remarks.ts";
import { conflictingFlags } from "../../plan/tracks/label-tracks.ts";
import { label } from "../../ui/labels.ts";
import { languageCell } from "../../ui/media-text.ts";
import { canAsk, notice } from "../../ui/terminal.ts";
import {
  addTrackOptions,
  asksForOriginal,
  hasTrackFlags,
  type TrackFlags,
  trackSettingsOf,
} from "../options/tracks.ts";
import { integer, listOf, nonEmpty, refuse, repeated } from "../options/values.ts";
import type { Invocation } from "../program/invocation.ts";
import { openTmdb } from "../running/tmdb.ts";
import { clearable, type Setting, settled, wholeNumber } from "./values.ts";

export interface PatternFlags extends TrackFlags {
  readonly regex?: string;
  readonly anyName?: true;
  readonly from?: string;
  readonly quality?: Setting<number>;
  readonly tag?: (readonly [name: string, value: string])[];
  readonly forgetTag?: string[];
  readonly optional?: number[];
  readonly required?: number[];
}

function tagName(text: string): string {
  return nonEmpty(text).trim().toUpperCase();
}

function tag(text: string): readonly [string, string] {
  const at = text.indexOf("=");
  return at > 0 ? [tagName(text.slice(0, at)), text.slice(at + 1)] : refuse("KEY=VALUE");
}

function indexes(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...listOf(integer(0))(text)];
}

export function addPatternOptions(command: CommandUnknownOpts): void {
  command
    .option("--any-name", "no regex: use it for every file of the show that no other pattern matches")
    .option("-q, --quality <N|none>", "CRF; overrides the show's quality", clearable(wholeNumber))
    .option("--tag <KEY=VALUE>", "set a tag on every file; KEY= removes the tag; repeatable", repeated(tag))
    .option("--forget-tag <KEY>", "leave this tag unchanged in each file; repeatable", repeated(tagName));
  addTrackOptions(command);
  command
    .option("--optional <INDEX,...>", "source indexes of tracks that an episode may lack", indexes)
    .option("--required <INDEX,...>", "source indexes of tracks that every episode must have", indexes);
}

export function changesPattern(flags: PatternFlags): boolean {
  const { regex, anyName, from, quality, tag, forgetTag, optional, required } = flags;
  return hasTrackFlags(flags) ||
    (regex ?? anyName ?? from ?? quality ?? tag ?? forgetTag ?? optional ?? required) !== undefined;
}

export function expressionFor(path: string, show: Show): string {
  const regex = learnExpression(basename(path), show.name);
  if (regex !== null) return regex;
  throw new FfxError("cannot learn a regex, because the file name does not have both a show and an episode number", {
    path,
    hint: "give REGEX, with the episode number in its first group",
  });
}

/**
 * Reads the file and asks any questions. The returned function is pure, so it can run in a transaction on the latest
 * version of the pattern. `sample` is a file that was already read, used instead of `--from`.
 */
export async function prepareRevision(
  show: Show,
  flags: PatternFlags,
  invocation: Invocation,
  sample: Media | null = null,
): Promise<(pattern: Pattern, remarks: Remarks) => Pattern> {
  if (flags.anyName && flags.regex !== undefined) {
    throw new FfxError("--any-name takes no regex", { hint: "leave one of them out" });
  }
  const known = asksForOriginal(flags) ? await (await openTmdb(invocation))?.show(show.id) : null;
  const asked = { ...trackSettingsOf(flags), originalLanguage: known?.originalLanguage ?? undefined };
  const media = flags.from === undefined ? sample : await readMedia(flags.from, invocation);
  const settings = media && canAsk() && !invocation.yes ? await askAboutFlags(media, asked) : asked;
  return (pattern, remarks) => {
    const learned = media && learnPattern(media, settings, invocation.config.metadata, remarks);
    const tracks = learned?.tracks ??
      (hasTrackFlags(flags) ? reviseTracks(pattern, settings, remarks) : pattern.tracks);
    const kept = Object.entries({ ...learned?.tags, ...pattern.tags }).filter(([name]) =>
      !flags.forgetTag?.includes(name)
    );
    return {
      ...pattern,
      regex: flags.anyName ? null : flags.regex ?? pattern.regex,
      quality: settled(flags.quality, pattern.quality),
      tags: Object.fromEntries([...kept, ...flags.tag ?? []]),
      tracks: markOptional(markOptional(tracks, flags.optional ?? [], true), flags.required ?? [], false),
    };
  };
}

export async function readMedia(path: string, invocation: Invocation): Promise<Media> {
  const [{ planOneFile }, { planContextOf }] = await Promise.all([
    import("../../pipeline/plan-files.ts"),
    import("../running/planning.ts"),
  ]);
  const { media } = (await planOneFile(path, { task: "inspect" }, planContextOf(invocation))).source;
  for (const warning of media.warnings) notice(`warning: ${path}: ${warning}`);
  return media;
}

/** If several tracks of a type are default or forced, asks which one keeps the flag and sets that option. */
async function askAboutFlags(media: Media, settings: Settings): Promise<Settings> {
  const tracks = chooseTracks(media, settings, noRemarks());
  for (const { type, flag } of conflictingFlags(tracks)) {
    const choices = tracks.filter((track) => track.type === type).flatMap(({ flags, language, title }, position) => {
      const name = [`${position}:`, languageCell(language), title].filter(Boolean).join(" ");
      return flags.includes(flag) ? [{ value: { by: "position", position } as const, label: name }] : [];
    });
    const answer = await (await import("../../ui/prompts.ts")).select<TrackChoice>(
      label("rules.whichTrack", { type: label(`type.${type}`), flag }),
      [...choices, { value: { by: "none" }, label: label("none") }],
    );
    const name = `${flag}Tracks` as const;
    settings = { ...settings, [name]: { ...settings[name], [type]: answer } };
  }
  return settings;
}
