import { type Media, SOLE_FLAGS, type Tags, type Track } from "../../model/media.ts";
import type { Pattern, TargetTrack } from "../../model/rules/rules.ts";
import { replaceTrack, withTrack } from "../../model/rules/track-edits.ts";
import type { TagRules } from "../../model/settings.ts";
import { withoutAddedTracks } from "../by-rule/added-audio.ts";
import type { Difference } from "../differences.ts";
import { noRemarks } from "../remarks.ts";
import { matchTracks } from "../tracks/match-tracks.ts";
import { learnPattern } from "./learn-pattern.ts";

/** Learns pattern tracks from the tracks at these source indexes, or from all tracks. */
export function learnTracks(media: Media, order: readonly number[] | null, rules: TagRules): readonly TargetTrack[] {
  return learnPattern(media, { trackOrder: order ?? undefined }, rules, noRemarks()).tracks;
}

/** Changes the pattern so that the file no longer has this one difference. */
export function adoptDifference(pattern: Pattern, file: Media, difference: Difference, rules: TagRules): Pattern {
  const [{ track: index, field }, { media }] = [difference, withoutAddedTracks(file)];
  if (field === "tracks") return { ...pattern, tracks: learnTracks(media, null, rules) };
  if (field === "order") return { ...pattern, tracks: inFileOrder(pattern.tracks, media) };
  if (index === null) {
    const name = field === "title" ? "TITLE" : tagName(field);
    return { ...pattern, tags: agreeingTags(pattern.tags, name, { ...media.tags, TITLE: media.title ?? "" }) };
  }
  if (field === "track") return { ...pattern, tracks: withFileTrack(pattern.tracks, media, index, rules) };
  const match = matchTracks(media, pattern.tracks, true).find(({ track }) => track.index === index);
  if (match === undefined) return pattern;
  const position = pattern.tracks.indexOf(match.target);
  const target = { ...match.target, ...agreeingLabel(match.target, match.track, field) };
  return { ...pattern, tracks: replaceTrack(pattern.tracks, position, target, SOLE_FLAGS) };
}

function agreeingLabel(target: TargetTrack, track: Track, field: string): Partial<TargetTrack> {
  const labels: Readonly<Record<string, Partial<TargetTrack>>> = {
    language: { language: track.language ?? "und" },
    title: { title: track.title ?? "" },
    flags: { flags: track.flags },
  };
  return labels[field] ?? { tags: agreeingTags(target.tags, tagName(field), track.tags) };
}

function tagName(field: string): string {
  return field.slice("tags.".length);
}

/** If the file lacks the tag, the pattern stops setting it, so that other files keep their value. */
function agreeingTags(wanted: Tags, name: string, actual: Tags): Tags {
  const { [name]: _, ...others } = wanted;
  return actual[name] ? { ...wanted, [name]: actual[name] } : others;
}

/** Inserts the track before the next track of its type in the file, so that the order does not differ. */
function withFileTrack(
  targets: readonly TargetTrack[],
  media: Media,
  index: number,
  rules: TagRules,
): Pattern["tracks"] {
  const extended = learnTracks(media, [index], rules).reduce(
    (all, track) => withTrack(all, track, SOLE_FLAGS),
    targets,
  );
  const added = extended.find((target) => !targets.includes(target));
  const follower = matchTracks(media, targets, true)
    .find(({ track }) => track.type === added?.source.type && track.index > index);
  return added && follower ? targets.toSpliced(targets.indexOf(follower.target), 0, added) : extended;
}

/** An optional track that the file lacks keeps its place. */
function inFileOrder(targets: readonly TargetTrack[], media: Media): TargetTrack[] {
  const matches = matchTracks(media, targets, true).sort((a, b) => a.track.index - b.track.index);
  const present = new Set(matches.map(({ target }) => target));
  const queues = Map.groupBy(present, ({ source }) => source.type);
  return targets.map((target) => present.has(target) && queues.get(target.source.type)?.shift() || target);
}
