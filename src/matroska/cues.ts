/** The Cues element: the index that players use for seeking. */

import { FfxError } from "../model/error.ts";
import { concat, encodeHead, writeHead, writeNumber } from "./ebml.ts";
import { Input } from "./input.ts";
import { type Extent, MAX_ELEMENTS, parseMaster } from "./parse.ts";
import { GET_ANOTHER_COPY, type MatroskaFile } from "./read.ts";
import { ID } from "./schema.ts";
import { type Master, mastersOf, numberOf } from "./tree.ts";

/** Times are in ticks. */
export interface Cue {
  readonly timestamp: number;
  readonly trackNumber: number;
  /** From the start of the Segment's data. */
  readonly clusterPosition: number;
  /** From the start of the Cluster's data. */
  readonly relativePosition: number | null;
  readonly duration: number | null;
}

/** Two element headers and five numbers. The total is under 127, so every size field in a CuePoint takes one byte. */
const MAX_POINT_LENGTH = 2 * 2 + 5 * 10;

/** Writes the bytes directly, without a tree, because typeset subtitles can have hundreds of thousands of cues. */
export function encodeCues(cues: readonly Cue[]): Uint8Array {
  const bytes = new Uint8Array(cues.length * MAX_POINT_LENGTH);
  let at = 0;
  for (const cue of cues.toSorted((a, b) => a.timestamp - b.timestamp)) {
    const point = at;
    const positions = writeNumber(bytes, point + 2, ID.CueTime, cue.timestamp);
    at = writeNumber(bytes, positions + 2, ID.CueTrack, cue.trackNumber);
    at = writeNumber(bytes, at, ID.CueClusterPosition, cue.clusterPosition);
    if (cue.relativePosition !== null) at = writeNumber(bytes, at, ID.CueRelativePosition, cue.relativePosition);
    if (cue.duration !== null) at = writeNumber(bytes, at, ID.CueDuration, cue.duration);
    writeHead(bytes, point, ID.CuePoint, at - point - 2);
    writeHead(bytes, positions, ID.CueTrackPositions, at - positions - 2);
  }
  return concat([encodeHead(ID.Cues, at), bytes.subarray(0, at)]);
}

/** Empty for a file without an index. */
export function readCues({ path, size, layout }: MatroskaFile): Cue[] {
  const extent = layout.elements.find(({ id }) => id === ID.Cues);
  if (!extent) return [];
  using input = new Input(path, size);
  const damaged = (): FfxError => new FfxError("the file's cues are damaged", { path, hint: GET_ANOTHER_COPY });
  const cues: Cue[] = [];
  // Parse one CuePoint at a time, because a long film's index has more than MAX_ELEMENTS elements.
  for (let offset = extent.dataOffset; offset < extent.end;) {
    const head = input.head(offset, extent.end);
    if (!head || head.size === null) throw damaged();
    const dataOffset = offset + head.length;
    const point: Extent = { id: head.id, offset, dataOffset, end: dataOffset + head.size };
    offset = point.end;
    if (point.id !== ID.CuePoint) continue;
    const parsed = parseMaster(input, point, { elements: MAX_ELEMENTS });
    if (parsed.damage !== null || point.end > extent.end) throw damaged();
    for (const cue of cuesIn(parsed.master)) cues.push(cue);
  }
  return cues;
}

function cuesIn(point: Master): Cue[] {
  const timestamp = numberOf(point, "CueTime");
  return mastersOf(point, "CueTrackPositions").flatMap((positions) => {
    const trackNumber = numberOf(positions, "CueTrack");
    const clusterPosition = numberOf(positions, "CueClusterPosition");
    if (timestamp === null || trackNumber === null || clusterPosition === null) return [];
    const relativePosition = numberOf(positions, "CueRelativePosition");
    return { timestamp, trackNumber, clusterPosition, relativePosition, duration: numberOf(positions, "CueDuration") };
  });
}
