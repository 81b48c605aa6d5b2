import * as v from "valibot";
import { ask } from "./probe.ts";

/** Container details that ffmpeg does not copy by default. */
export interface Structure {
  /** By stream index: a transport stream's PIDs, or an MP4's track IDs. */
  readonly ids: ReadonlyMap<number, number>;
  /** By stream index: the kinds of side data, such as Dolby Vision's record. */
  readonly sideData: ReadonlyMap<number, readonly string[]>;
  /** By stream index: the size of what the header tells the decoder. */
  readonly codecDataBytes: ReadonlyMap<number, number>;
  readonly programs: readonly {
    readonly number: number;
    readonly pmtPid: number;
    readonly tags: Readonly<Record<string, string>>;
    readonly streams: readonly number[];
  }[];
}

const sideData = v.optional(v.array(v.object({ side_data_type: v.optional(v.string()) })), []);
const streams = v.optional(
  v.array(
    v.object({
      index: v.number(),
      id: v.optional(v.string()),
      extradata_size: v.optional(v.number(), 0),
      side_data_list: sideData,
    }),
  ),
  [],
);
const tags = v.optional(v.record(v.string(), v.string()), {});
const Reply = v.object({
  streams,
  programs: v.optional(v.array(v.object({ program_num: v.number(), pmt_pid: v.number(), tags, streams })), []),
});

export async function probeStructure(path: string, signal?: AbortSignal): Promise<Structure> {
  const entries =
    "stream=index,id,extradata_size:stream_side_data=side_data_type:program=program_num,pmt_pid:program_tags";
  const reply = await ask(path, ["-show_entries", entries], Reply, signal);
  return {
    ids: new Map(reply.streams.flatMap(({ index, id }) => id === undefined ? [] : [[index, Number(id)]])),
    sideData: new Map(
      reply.streams.map((
        { index, side_data_list: list },
      ) => [index, list.flatMap((each) => each.side_data_type ?? [])]),
    ),
    codecDataBytes: new Map(reply.streams.map(({ index, extradata_size: bytes }) => [index, bytes])),
    programs: reply.programs.map(({ program_num: number, pmt_pid: pmtPid, tags, streams }) => (
      { number, pmtPid, tags, streams: streams.map(({ index }) => index) }
    )),
  };
}
