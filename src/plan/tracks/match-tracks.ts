import { FfxError } from "../../model/error.ts";
import { languageMatches } from "../../model/language.ts";
import type { Media, Track, TrackFlag } from "../../model/media.ts";
import type { SourceTrack, TargetTrack } from "../../model/rules/rules.ts";

export interface TrackMatch {
  readonly target: TargetTrack;
  readonly track: Track;
}

/** Each weight is larger than the sum of all those below it. */
const WEIGHTS = {
  language: 256,
  title: 128,
  roles: 64,
  exactLanguage: 32,
  channels: 16,
  codec: 8,
  required: 4,
  index: 1,
};

/** A track with one of these flags has different content, and never replaces a track without the flag. */
const OTHER_CONTENT: readonly TrackFlag[] = ["commentary", "visual-impaired"];

/** Finds the file's track for each pattern track. A fixed file matches too, so a second fix changes nothing. */
export function matchTracks(media: Media, targets: readonly TargetTrack[], inPlace: boolean): TrackMatch[] {
  const tracks = media.tracks.filter((track) => track.type !== "data");
  const asFixed = alignFixed(tracks, targets);
  if (asFixed === null) return assign(media.path, tracks, targets);
  const asReleased = alignReleased(tracks, targets);
  if (asReleased === null || asReleased.every(({ track }, at) => track === asFixed[at]?.track)) return asFixed;
  if (!inPlace) return asReleased;
  throw new FfxError("ambiguous tracks: the pattern reorders tracks that look the same before and after", {
    path: media.path,
    hint: "give them different titles or languages in the pattern",
  });
}

/** The file has the pattern's tracks in the pattern's order and nothing else, each labelled as wanted. */
function alignFixed(tracks: readonly Track[], targets: readonly TargetTrack[]): TrackMatch[] | null {
  const matches: TrackMatch[] = [];
  for (const target of targets) {
    const track = tracks[matches.length];
    if (track && fits(track, fixedSource(target))) matches.push({ target, track });
    else if (!target.optional) return null;
  }
  return matches.length === tracks.length ? matches : null;
}

/** Every track is at the index where the pattern expects it, and looks as expected. */
function alignReleased(tracks: readonly Track[], targets: readonly TargetTrack[]): TrackMatch[] | null {
  const matches = targets.flatMap((target) => {
    const track = tracks.find(({ index }) => index === target.source.index);
    return track && fits(track, target.source) ? [{ target, track }] : [];
  });
  return matches.length === tracks.length ? matches : null;
}

function fixedSource({ source, language, title, flags }: TargetTrack): SourceTrack {
  return {
    ...source,
    language: language ?? source.language,
    title: title ?? source.title,
    flags: flags ?? source.flags,
  };
}

function fits(track: Track, wanted: SourceTrack): boolean {
  return track.type === wanted.type &&
    (wanted.language === null || languageMatches(track.language, wanted.language)) &&
    (wanted.title === null || sameTitle(track.title, wanted.title)) &&
    (wanted.flags === null || track.flags.join() === wanted.flags.join()) &&
    (wanted.channels === null || track.channels === wanted.channels);
}

function sameTitle(actual: string | null, wanted: string): boolean {
  return (actual ?? "").trim().toLowerCase() === wanted.trim().toLowerCase();
}

/** Assigns the best-matching pairs first. Two pairs with the same score that share a track or target are ambiguous. */
function assign(path: string, tracks: readonly Track[], targets: readonly TargetTrack[]): TrackMatch[] {
  let pairs = targets.flatMap((target) =>
    tracks.flatMap((track) => {
      const score = Math.max(likeness(track, target.source, target), likeness(track, fixedSource(target), target) - 2);
      return score > -Infinity ? [{ target, track, score }] : [];
    })
  ).sort((a, b) => b.score - a.score);
  const found = new Map<TargetTrack, Track>();
  for (let best = pairs[0]; best; best = pairs[0]) {
    const { target, track, score } = best;
    const sharesSide = (pair: TrackMatch): boolean => pair.target === target || pair.track === track;
    const rival = pairs.slice(1).find((pair) => pair.score === score && sharesSide(pair));
    if (rival) {
      const reason = rival.track === track
        ? `track ${track.index} matches two of the pattern's tracks equally well`
        : `tracks ${track.index} and ${rival.track.index} match the pattern's ${
          describeSource(target.source)
        } equally well`;
      throw new FfxError(`ambiguous tracks: ${reason}`, {
        path,
        hint: "give them different labels with `ffx edit`, or use --no-pattern",
      });
    }
    found.set(target, track);
    pairs = pairs.filter((pair) => !sharesSide(pair));
  }
  return targets.flatMap((target) => {
    const track = found.get(target);
    if (track) return [{ target, track }];
    if (target.optional) return [];
    throw new FfxError(`the pattern's ${describeSource(target.source)} is missing`, {
      path,
      hint: "make that track optional, or use --no-pattern",
    });
  });
}

/** How well a track matches a description; minus infinity if it cannot match. */
function likeness(track: Track, wanted: SourceTrack, { optional }: TargetTrack): number {
  const roles = (flags: readonly TrackFlag[]): string => flags.filter((flag) => flag !== "default").join();
  const agrees = {
    language: wanted.language !== null && languageMatches(track.language, wanted.language),
    title: wanted.title !== null && sameTitle(track.title, wanted.title),
    roles: wanted.flags !== null && roles(track.flags) === roles(wanted.flags),
    exactLanguage: wanted.language === (track.language ?? "und"),
    channels: wanted.channels !== null && track.channels === wanted.channels,
    codec: wanted.codec !== null && track.codec === wanted.codec,
    required: !optional,
    index: track.index === wanted.index,
  };
  // If either side has no language, there is no conflict, but then the track's index must match.
  const unstated = track.language === null || (wanted.language === "und" && track.type === "video");
  const rightLanguage = wanted.language === null || agrees.language || (unstated && agrees.index);
  const otherContent = wanted.flags !== null && !agrees.title &&
    OTHER_CONTENT.some((flag) => track.flags.includes(flag) && !wanted.flags?.includes(flag));
  // An optional track may be missing, so a track with a different title never matches it.
  const otherName = optional && Boolean(wanted.title) && !agrees.title;
  if (track.type !== wanted.type || !rightLanguage || otherContent || otherName) return -Infinity;
  const names = Object.keys(WEIGHTS) as (keyof typeof WEIGHTS)[];
  return names.reduce((score, name) => score + (agrees[name] ? WEIGHTS[name] : 0), 0);
}

function describeSource({ type, index, language, title }: SourceTrack): string {
  const details = [language, title ? `"${title}"` : null, index === null ? null : `index ${index}`].filter(Boolean);
  return `${type} track${details.length > 0 ? ` (${details.join(", ")})` : ""}`;
}
