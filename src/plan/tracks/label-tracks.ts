import { FfxError } from "../../model/error.ts";
import { determined, languageMatches } from "../../model/language.ts";
import { SOLE_FLAGS, type SoleFlag, sortFlags, TRACK_TYPES, type TrackType } from "../../model/media.ts";
import type { FlagConflict, Plan } from "../../model/plan.ts";
import type { Rules, TrackChoice } from "../../model/rules/resolved.ts";
import type { Remarks } from "../remarks.ts";
import { withoutLanguageTag } from "../tags.ts";
import { describeTrack, type KeptTrack } from "./kept-track.ts";

type Flagged = Pick<KeptTrack, "type" | "flags">;

/** Applies the languages, titles and flags from the command line. */
export function labelTracks(
  path: string,
  tracks: readonly KeptTrack[],
  { trackLanguages, trackTitles, defaultTracks, forcedTracks }: Rules,
  remarks: Remarks,
): KeptTrack[] {
  const [languages, titles] = [trackLanguages?.value ?? {}, trackTitles?.value ?? {}];
  let labelled = tracks.map((track) => {
    const position = ofType(tracks, track.type).indexOf(track);
    const language = languages[track.type]?.[position];
    const tags = language === undefined ? track.tags : withoutLanguageTag(track.tags);
    const title = titles[track.type]?.[position] ?? track.title;
    return { ...track, language: determined(language ?? track.language), title: title || null, tags };
  });
  for (const type of TRACK_TYPES) {
    const count = ofType(tracks, type).length;
    for (const [option, values] of [["language", languages[type]], ["title", titles[type]]] as const) {
      if (values === undefined || values.length <= count) continue;
      remarks.notices.push(`--${type}-${option} is given ${values.length} times, for ${count} ${type} tracks`);
    }
    for (const flag of SOLE_FLAGS) {
      const choice = (flag === "default" ? defaultTracks : forcedTracks)?.value[type];
      if (choice) labelled = flagOnly(labelled, type, flag, choose(path, ofType(labelled, type), choice, flag, type));
    }
  }
  return labelled;
}

/** If several tracks of a type are default or forced, only one keeps the flag: the pattern's choice, or the first. */
export function keepOneFlagOfEach(tracks: readonly KeptTrack[], remarks: Remarks): KeptTrack[] {
  return conflictingFlags(tracks).reduce((settled, { type, flag }) => {
    const flagged = ofType(settled, type).filter((track) => track.flags.includes(flag));
    const stated = flagged.find((track) => track.target?.flags?.includes(flag));
    const [winner = null] = stated ? [stated] : flagged;
    if (!stated && winner) {
      const notice = `${flagged.length} ${type} tracks are ${flag}; only ${describeTrack(winner)} keeps the flag`;
      remarks.notices.push(notice);
      remarks.flagConflicts.push({
        type,
        flag,
        positions: flagged.map((track) => ofType(settled, type).indexOf(track)),
        notice,
      });
    }
    return flagOnly(settled, type, flag, winner);
  }, [...tracks]);
}

/** Resolves a flag conflict: only the track that the user chose keeps the flag. */
export function settleFlagConflict(plan: Plan, { type, flag, notice }: FlagConflict, position: number): Plan {
  const tracks = flagOnly(plan.tracks, type, flag, ofType(plan.tracks, type)[position] ?? null);
  return { ...plan, tracks, notices: plan.notices.filter((each) => each !== notice) };
}

export function conflictingFlags(
  tracks: readonly Flagged[],
): { type: TrackType; flag: SoleFlag }[] {
  return TRACK_TYPES.flatMap((type) => SOLE_FLAGS.map((flag) => ({ type, flag })))
    .filter(({ type, flag }) => tracks.filter((track) => track.type === type && track.flags.includes(flag)).length > 1);
}

function ofType<T extends Flagged>(tracks: readonly T[], type: TrackType): T[] {
  return tracks.filter((track) => track.type === type);
}

export function flagOnly<T extends Flagged>(
  tracks: readonly T[],
  type: TrackType,
  flag: SoleFlag,
  chosen: T | null,
): T[] {
  return tracks.map((track) => {
    if (track.type !== type) return track;
    const others = track.flags.filter((each) => each !== flag);
    return { ...track, flags: track === chosen ? sortFlags([...others, flag]) : others };
  });
}

function choose(
  path: string,
  tracks: readonly KeptTrack[],
  choice: TrackChoice,
  flag: SoleFlag,
  type: TrackType,
): KeptTrack | null {
  if (choice.by === "none") return null;
  const chosen = choice.by === "position" ? tracks[choice.position] : bestInLanguage(tracks, choice.language, flag);
  if (chosen) return chosen;
  const kept = tracks.map((track, position) => `${position} (${track.language ?? "und"})`).join(", ");
  const value = choice.by === "position" ? choice.position : choice.language;
  const hint = kept ? `the kept ${type} tracks are ${kept}` : `no ${type} track is kept, so remove the option`;
  throw new FfxError(`--${flag}-${type} ${value} matches no track`, { path, hint });
}

/** Prefers the track that already has the flag, then one that is not a commentary or another special version. */
function bestInLanguage(tracks: readonly KeptTrack[], language: string, flag: SoleFlag): KeptTrack | undefined {
  const matching = tracks.filter((track) => languageMatches(track.language, language));
  return matching.find((track) => track.flags.includes(flag)) ??
    matching.find((track) => track.flags.every((each) => each === "default" || each === "original")) ?? matching[0];
}
