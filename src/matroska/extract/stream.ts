/** The interfaces of the packers, which write one track to a standalone file. */

import type { Block } from "../block.ts";
import { contentDecoder, type Decoder } from "../content.ts";
import { bytesOf, type Master, numberOf, textOf } from "../tree.ts";

export interface Stream {
  /** The track ID that the user sees. */
  readonly id: number;
  readonly entry: Master;
  readonly trackNumber: number | null;
  readonly codecId: string;
  /** Decompressed. Empty if the track has none. */
  readonly codecPrivate: Uint8Array;
  /** Null if the frames cannot be decompressed. */
  readonly decode: Decoder | null;
  /** In nanoseconds. */
  readonly frameDuration: number | null;
}

/** Times are in nanoseconds. The bytes are overwritten soon, so a packer copies what it keeps. */
export interface Frame {
  readonly stream: Stream;
  /** Decompressed. */
  readonly data: Uint8Array;
  readonly time: number;
  readonly duration: number | null;
  readonly block: Block;
}

export interface Sink {
  readonly offset: number;
  readonly append: (bytes: Uint8Array) => void;
}

/** Writes a track's frames in the format of the extracted file. Throws `Damage` for a frame that is invalid. */
export interface Packer {
  readonly add: (frame: Frame) => void;
  /** May return bytes that overwrite the start of the file, for a header that contains sizes or counts. */
  readonly end?: () => Uint8Array | void;
}

export type Pack = (stream: Stream, sink: Sink) => Packer;

export function streamOf(entry: Master, id: number): Stream {
  const stored = bytesOf(entry, "CodecPrivate");
  const decodePrivate = contentDecoder(entry, "codecPrivate");
  return {
    id,
    entry,
    trackNumber: numberOf(entry, "TrackNumber"),
    codecId: textOf(entry, "CodecID") ?? "",
    codecPrivate: (stored && decodePrivate?.(stored)) ?? new Uint8Array(0),
    decode: decodePrivate && contentDecoder(entry, "frames"),
    frameDuration: numberOf(entry, "DefaultDuration") || null,
  };
}

export const packRaw: Pack = (_, sink) => ({ add: ({ data }) => sink.append(data) });

export const packWithPrivate: Pack = (stream, sink) => {
  sink.append(stream.codecPrivate);
  return packRaw(stream, sink);
};
