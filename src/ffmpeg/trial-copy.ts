/** ffmpeg refuses some rare codecs in Matroska, and stores others so that they decode to something else. */
import { join } from "node:path";
import type { Track } from "../model/media.ts";
import { ffmpegPath, fileUrl } from "../platform/process/programs.ts";
import { runProcess } from "../platform/process/run.ts";

const TRIAL_PACKETS = "12";

/** Copies the start of a track. Returns whether that works, and decodes as the source does. */
export async function survivesCopy(path: string, { index, type }: Track, signal: AbortSignal): Promise<boolean> {
  const folder = Deno.makeTempDirSync({ prefix: "ffx-" });
  const copy = fileUrl(join(folder, "copy.mkv"));
  const run = async (...words: string[]): Promise<string[] | null> => {
    const checksums: string[] = [];
    const onStdout = (line: string): unknown => /^\d/.test(line) && checksums.push(line.split(",")[5] ?? "");
    const { code } = await runProcess([ffmpegPath(), "-nostdin", "-v", "quiet", ...words], { signal, onStdout });
    return code === 0 ? checksums : null;
  };
  // ffmpeg 5.1 writes no rotation into Matroska; ffx adds it later.
  const input = (
    url: string,
    stream: number,
  ): string[] => ["-fflags", "+genpts", "-noautorotate", "-i", url, "-map", `0:${stream}`];
  const decoded = type === "video" ? ["-fps_mode", "passthrough", "-pix_fmt", "rgb24"] : [];
  const decode = (url: string, stream: number): Promise<string[] | null> =>
    run(...input(url, stream), "-frames", TRIAL_PACKETS, ...decoded, "-f", "framecrc", "-");
  try {
    if (!await run(...input(fileUrl(path), index), "-c", "copy", "-frames", TRIAL_PACKETS, "-f", "matroska", copy)) {
      return false;
    }
    const [wanted, found] = await Promise.all([decode(fileUrl(path), index), decode(copy, 0)]);
    // Without a decoder nothing can be compared. Audio is cut into frames in other ways, so it only has to decode.
    if (!wanted?.length) return true;
    return type === "video" ? found?.some((checksum) => wanted.includes(checksum)) ?? false : Boolean(found?.length);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
