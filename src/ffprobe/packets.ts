import { FfxError } from "../model/error.ts";
import { ffprobePath, fileUrl } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";

/** Times are in seconds, and null if the container has none. */
export interface Packet {
  readonly stream: number;
  readonly pts: number | null;
  readonly dts: number | null;
  readonly duration: number;
  readonly size: number;
  readonly key: boolean;
  /** The packet is hidden by an MP4 edit list. */
  readonly discarded: boolean;
}

/** Calls `onPacket` for every packet in file order. Returns whether ffprobe found the file truncated. */
export async function readPackets(
  path: string,
  onPacket: (packet: Packet) => void,
  signal?: AbortSignal,
): Promise<boolean> {
  const entries = "packet=stream_index,pts_time,dts_time,duration_time,size,flags";
  const time = (text?: string): number | null => text === undefined || text === "N/A" ? null : Number(text);
  let cutOff = false;
  const command = [ffprobePath(), "-v", "error", "-show_entries", entries, "-of", "csv=p=0", fileUrl(path)];
  const { code } = await runProcess(command, {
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
  if (code !== 0) throw new FfxError("ffprobe could not read the whole file", { path, hint: "check that it plays" });
  return cutOff;
}
