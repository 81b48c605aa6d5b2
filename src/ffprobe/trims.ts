import * as v from "valibot";
import { isTrimmed, type Media } from "../model/media.ts";
import { ask } from "./probe.ts";

/** More than the frames between two key frames, with their audio. */
const FIRST_PACKETS = 1000;

const Reply = v.object({
  packets: v.optional(
    v.array(v.object({ stream_index: v.number(), duration_time: v.optional(v.string(), "0"), flags: v.string() })),
    [],
  ),
});

/** The indexes of the tracks whose start an MP4's edit list hides. */
export async function trimmedTracks({ path, tracks }: Media, signal: AbortSignal): Promise<number[]> {
  const words = ["-read_intervals", `%+#${FIRST_PACKETS}`, "-show_entries", "packet=stream_index,duration_time,flags"];
  const hidden = (await ask(path, words, Reply, signal)).packets.filter(({ flags }) => flags.includes("D"));
  return tracks.filter(({ type, index }) => {
    const own = hidden.filter((packet) => packet.stream_index === index);
    const seconds = own.reduce((sum, packet) => sum + Number(packet.duration_time), 0);
    return isTrimmed(type, { packets: own.length, seconds });
  }).map(({ index }) => index);
}
