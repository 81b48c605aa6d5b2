/** Changes to a list of target tracks. Tracks of a kind stay together, so a track moves only among its own kind. */

import { type SoleFlag, TRACK_TYPES, type TrackType } from "../media.ts";
import type { TargetTrack } from "./rules.ts";

type Tracks = readonly TargetTrack[];

/** Takes any track of that kind, as it is. */
export function newTrack(type: TrackType): TargetTrack {
  const source = { type, index: null, language: null, title: null, flags: null, codec: null, channels: null };
  return { source, language: null, title: null, flags: null, tags: {}, audioLayout: null, optional: false };
}

/** Behind the last track of its kind. It gives up those of the `sole` flags that another has. */
export function withTrack(tracks: Tracks, track: TargetTrack, sole: readonly SoleFlag[]): Tracks {
  const rank = ({ source }: TargetTrack): number => TRACK_TYPES.indexOf(source.type);
  const taken = sole.filter((flag) => tracks.some((other) => sameKind(track, other) && other.flags?.includes(flag)));
  return tracks.toSpliced(tracks.findLastIndex((other) => rank(other) <= rank(track)) + 1, 0, without(track, taken));
}

/** The other tracks of its kind give up those of the `sole` flags that it has gained. */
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
