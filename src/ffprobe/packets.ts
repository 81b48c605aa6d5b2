import { FfxError } from "../model/error.ts";
import { ffprobePath, fileUrl } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";

/** Times are in seconds, and null where the container has none. */
export interface Packet {
  readonly stream: number;
  readonly pts: number | null;
  readonly dts: number | null;
  readonly duration: number;
  readonly size: number;
  readonly key: boolean;
  /** An MP4's edit list hides it. */
  readonly discarded: boolean;
}

/** Hands over every packet of a file in stored order. Gives whether ffprobe found the file cut off. */
export async function readPackets(
  path: string,
  onPacket: (packet: Packet) => void,
  signal?: AbortSignal,
): Promise<boolean> {
  const entries = "packet=stream_index,pts_time,dts_time,duration_time,size,flags";
  const time = (text?: string): number | null => text === undefined || text === "N/A" ? null : Number(text);
  let cutOff = false;
  const { code } = await runProcess([
    ffprobePath(),
    "-v",
    "error",
    "-show_entries",
    entries,
    "-of",
    "csv=p=0",
    fileUrl(path),
  ], {
    signal,
    onStdout: (line) => {
      const [stream, pts, dts, duration, size, flags] = line.split(",");
      if (flags === undefined) return;
      onPacket({
        stream: Number(stream),
        pts: time(pts),
        dts: time(dts),
        duration: time(duration) ?? 0,
        size: Number(size),
        key: flags.includes("K"),
        discarded: flags.includes("D"),
      });
    },
    onStderr: (line) => cutOff ||= /partial file$|File ended prematurely/.test(line),
  });
  if (code !== 0) throw new FfxError("ffprobe could not read it to the end", { path, hint: "check that it plays" });
  return cutOff;
}
