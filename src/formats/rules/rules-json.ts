/** Rules as JSON: the rules file, and the records of `--json`, which add the IDs. */

import type { Answer } from "../../model/rules/answer.ts";
import { iso639, parseLanguage } from "../../model/language.ts";
import type { OwnedPattern, OwnedShift, Shows } from "../../model/rules/edits.ts";
import type { Policy } from "../../model/rules/policy.ts";
import type { Pattern, Shift, Show, TargetTrack } from "../../model/rules/rules.ts";

export const RULES_FILE_VERSION = 1;

export function rulesFile(shows: Shows, policies: readonly Policy[] = [], answers: readonly Answer[] = []): object {
  const patternOf = (pattern: Pattern): object => patternJson(pattern, pattern.shifts.map(shiftJson));
  return {
    version: RULES_FILE_VERSION,
    shows: shows.map((show) => showJson(show, show.shifts.map(shiftJson), show.patterns.map(patternOf))),
    ...policies.length > 0 && { policies: policies.map(policyRecord) },
    ...answers.length > 0 && { answers },
  };
}

export function policyRecord({ folder, settings }: Policy): object {
  return { folder, ...settings };
}

export function showRecord(show: Show): object {
  const shifts = show.shifts.map((shift) => shiftRecord({ show, pattern: null, shift }));
  return showJson(show, shifts, show.patterns.map((pattern) => patternRecord({ show, pattern })));
}

export function patternRecord({ show, pattern }: OwnedPattern): object {
  const shifts = pattern.shifts.map((shift) => shiftRecord({ show, pattern, shift }));
  return { id: pattern.id, show: show.id, ...patternJson(pattern, shifts) };
}

export function shiftRecord({ show, pattern, shift }: OwnedShift): object {
  return { id: shift.id, show: show.id, pattern: pattern?.id ?? null, ...shiftJson(shift) };
}

function showJson(
  { id, name, year, quality, notes, episodeGroup, digits }: Show,
  shifts: object[],
  patterns: object[],
): object {
  return { id, name, year, quality, notes, episodeGroup, digits, shifts, patterns };
}

function patternJson({ regex, quality, tags, tracks }: Pattern, shifts: object[]): object {
  return { regex, ...regex === null && { anyName: true }, quality, tags, shifts, tracks: tracks.map(trackJson) };
}

function shiftJson({ season, firstEpisode, lastEpisode, seasonOffset, episodeOffset }: Shift): object {
  return { season, firstEpisode, lastEpisode, seasonOffset, episodeOffset };
}

function trackJson({ source, language, title, flags, tags, audioLayout, optional }: TargetTrack): object {
  return withoutNulls({
    source: withoutNulls({ ...source, language: languageCode(source.language) }),
    language: languageCode(language),
    title,
    flags,
    tags: Object.keys(tags).length > 0 ? tags : null,
    audioLayout,
    optional: optional || null,
  });
}

function withoutNulls(values: object): object {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
}

/** The three-letter Matroska code, unless that would lose information, as for `pt-BR`. */
function languageCode(tag: string | null): string | null {
  return tag !== null && parseLanguage(iso639(tag)) === tag ? iso639(tag) : tag;
}
