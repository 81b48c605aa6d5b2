/** Changes to a list of target tracks. Tracks of one type stay together, so a track moves only within its type. */

import { type SoleFlag, TRACK_TYPES, type TrackType } from "../media.ts";
import type { TargetTrack } from "./rules.ts";

type Tracks = readonly TargetTrack[];

/** Matches any track of that type and leaves it unchanged. */
export function newTrack(type: TrackType): TargetTrack {
  const source = { type, index: null, language: null, title: null, flags: null, codec: null, channels: null };
  return { source, language: null, title: null, flags: null, tags: {}, audioLayout: null, optional: false };
}

/** Adds a track after the last one of its type. It loses each `sole` flag that another such track has. */
export function withTrack(tracks: Tracks, track: TargetTrack, sole: readonly SoleFlag[]): Tracks {
  const rank = ({ source }: TargetTrack): number => TRACK_TYPES.indexOf(source.type);
  const taken = sole.filter((flag) => tracks.some((other) => sameKind(track, other) && other.flags?.includes(flag)));
  return tracks.toSpliced(tracks.findLastIndex((other) => rank(other) <= rank(track)) + 1, 0, without(track, taken));
}

/** If the track gains a `sole` flag, the other tracks of its type lose that flag. */
export function replaceTrack(tracks: Tracks, position: number, track: TargetTrack, sole: readonly SoleFlag[]): Tracks {
  const gained = sole.filter((flag) => track.flags?.includes(flag) && !tracks[position]?.flags?.includes(flag));
  return tracks.map((other, at) => at === position ? track : sameKind(track, other) ? without(other, gained) : other);
}

/** The position of the next track of the same kind in that direction. */
export function neighbourOf(tracks: Tracks, position: number, direction: -1 | 1): number | null {
  const kind = tracks.flatMap(({ source }, at) => source.type === tracks[position]?.source.type ? [at] : []);
  return kind[kind.indexOf(position) + direction] ?? null;
}

export function swapTracks(tracks: Tracks, a: number, b: number): Tracks {
  return tracks.map((track, at) => tracks[at === a ? b : at === b ? a : at] ?? track);
}

function sameKind(a: TargetTrack, b: TargetTrack): boolean {
  return a.source.type === b.source.type;
}

function without(track: TargetTrack, flags: readonly SoleFlag[]): TargetTrack {
  return { ...track, flags: track.flags && track.flags.filter((flag) => !flags.some((each) => each === flag)) };
}
