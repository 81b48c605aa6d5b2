/** The output files that are written while the clusters are read once. */

import { timestampLines } from "../../formats/mkvtoolnix/timestamps-writer.ts";
import { type Cluster, endOf, framesOf, type StoredBlock } from "../block.ts";
import { defaultDuration, type Header, timestampScale, trackEntries, withSections } from "../header.ts";
import { Output } from "../output.ts";
import { keepTracks } from "../remux.ts";
import { master, numberOf, replaceChildren, withValue } from "../tree.ts";
import { Writer } from "../writer.ts";
import type { Method } from "./forms.ts";
import { packVobSub } from "./picture-subtitles.ts";
import type { Packer, Stream } from "./stream.ts";

/** One file to write. Only VobSub takes several streams, and has an index. */
export interface TrackOutput {
  readonly streams: readonly [Stream, ...Stream[]];
  readonly method: Method;
  readonly path: string;
  readonly indexPath: string | null;
}

export interface TrackSink {
  readonly add: (block: StoredBlock, stream: Stream) => void;
  readonly drain: () => Promise<void>;
  readonly finish: () => Promise<void>;
  readonly discard: () => Promise<void>;
}

/** Far below the muxer's, since a file may have dozens of tracks. */
const FLUSH_BYTES = 512 << 10;

export async function openSink(header: Header, trackOutput: TrackOutput): Promise<TrackSink> {
  const { streams, streams: [stream], method, path, indexPath } = trackOutput;
  if (method.kind === "matroska" || method.kind === "ffmpeg") return await matroskaSink(header, stream, path);
  const output = new Output(path);
  try {
    if (method.kind === "timestamps") return timestampSink(header, output);
    if (method.kind !== "vobsub") return packedSink(header, output, method.pack(stream, output));
    const { add, index } = packVobSub(streams, output);
    return packedSink(header, output, { add, end: () => Deno.writeTextFileSync(indexPath ?? "", index()) });
  } catch (error) {
    await output.discard();
    throw error;
  }
}

/** The length of each of a block's frames, in nanoseconds. */
function frameDurationIn({ duration, frameCount }: StoredBlock, stream: Stream, scale: number): number | null {
  return duration === null ? stream.frameDuration : Math.floor(duration * scale / frameCount);
}

function packedSink(header: Header, output: Output, packer: Packer): TrackSink {
  const scale = timestampScale(header);
  return {
    add: (block, stream) => {
      const duration = frameDurationIn(block, stream, scale);
      framesOf(block).forEach((stored, at) => {
        const time = block.timestamp * scale + at * (duration ?? 0);
        packer.add({ stream, data: stream.decode?.(stored) ?? stored, time, duration, block });
      });
    },
    drain: () => output.drain(output.offset, FLUSH_BYTES),
    finish: () => output.finish(packer.end?.() || new Uint8Array(0)),
    discard: () => output.discard(),
  };
}

function timestampSink(header: Header, output: Output): TrackSink {
  const scale = timestampScale(header);
  const times: number[] = [];
  let [latest, end] = [-Infinity, 0];
  return {
    add: (block, stream) => {
      const duration = frameDurationIn(block, stream, scale) ?? 0;
      for (let at = 0; at < block.frameCount; at++) {
        const time = block.timestamp * scale + at * duration;
        times.push(time);
        if (time >= latest) [latest, end] = [time, time + duration];
      }
    },
    drain: () => Promise.resolve(),
    finish: async () => {
      if (times.length > 0) times.push(end);
      const encoder = new TextEncoder();
      for (const text of timestampLines(Float64Array.from(times).sort())) {
        output.append(encoder.encode(text));
        await output.drain();
      }
      await output.finish(new Uint8Array(0));
    },
    discard: () => output.discard(),
  };
}

async function matroskaSink(source: Header, { entry }: Stream, path: string): Promise<TrackSink> {
  const entries = trackEntries(source);
  const header = withSections(keepTracks(source, [entries.indexOf(entry)]), {
    // The output is a different Segment, so it must not have the source's UUID.
    info: withValue(source.info, "SegmentUUID", null),
    tracks: replaceChildren(source.tracks, "TrackEntry", [withValue(entry, "TrackNumber", 1)]),
    chapters: master("Chapters"),
    attachments: master("Attachments"),
  });
  const writer = new Writer(path, { ...header, docType: "matroska" });
  await writer.begin().catch(async (error) => {
    await writer[Symbol.asyncDispose]();
    throw error;
  });
  const frameDuration = defaultDuration(source, entry);
  let cluster: Cluster | null = null;
  let end = 0;
  return {
    add: (block) => {
      if (block.cluster !== cluster) writer.breakCluster((cluster = block.cluster).timestamp);
      writer.add(block, 1);
      end = Math.max(end, endOf(block, frameDuration));
    },
    drain: () => writer.drain(),
    finish: async () =>
      void await writer.finish((entries.length === 1 ? numberOf(source.info, "Duration") : null) ?? end),
    discard: () => writer[Symbol.asyncDispose](),
  };
}
