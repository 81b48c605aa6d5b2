/** Has ffmpeg decode one audio track to mono samples. */
import { FfxError } from "../model/error.ts";
import { isMatroska, isMpegStream, type Media } from "../model/media.ts";
import type { Span } from "../model/timing.ts";
import { type Limits, runLimited } from "../platform/process/limits.ts";
import { ffmpegPath, fileUrl } from "../platform/process/programs.ts";
import { commandLine } from "../platform/process/run.ts";

/** Fills gaps and a late start with silence, so that a sample's number gives its time. */
export const FOLLOW_TIMESTAMPS = "async=1:min_hard_comp=0.02:first_pts=0";
/** ffmpeg starts a Matroska file at its first frame, but the times of its subtitles count from 0. */
export const fromTime = (seconds: number): string[] => ["-seek_timestamp", "1", "-ss", seconds.toFixed(3)];

/** In surround sound, the voices are in the centre channel. */
const MIXES = { voices: "clev=3:slev=0", background: "clev=0.2" } as const;

export interface Listening {
  readonly media: Pick<Media, "path" | "container" | "tracks">;
  readonly index: number;
  readonly mix: keyof typeof MIXES;
  readonly sampleRate: number;
  /** Only for Matroska. */
  readonly part?: Span;
}

/** ffmpeg starts a broadcast at the first frame of the streams that it reads, so it must read the video too. */
export function startWithVideo(media: Pick<Media, "container">): string[] {
  return isMpegStream(media) ? ["-map", "0:V:0?", "-map", "0:a:0", "-c", "copy", "-f", "null", "-"] : [];
}

export async function decodeAudio(
  { media, index, mix, sampleRate, part }: Listening,
  onBytes: (bytes: Uint8Array) => void,
  { limits, signal, log }: { limits: Limits; signal: AbortSignal; log: (line: string) => void },
): Promise<void> {
  const clock = part
    ? [...fromTime(part.start), "-t", `${part.end - part.start}`]
    : isMatroska(media)
    ? ["-copyts"]
    : [];
  const command = [
    ...[ffmpegPath(), "-nostdin", "-v", "error", ...clock, "-i", fileUrl(media.path), "-map", `0:${index}`],
    ...["-af", `aresample=${sampleRate}:filter_size=8:${MIXES[mix]}:${FOLLOW_TIMESTAMPS}`],
    ...["-ac", "1", "-flush_packets", "0", "-f", "s16le", "pipe:1", ...startWithVideo(media)],
  ];
  let last = "";
  log(commandLine(command));
  const { code } = await runLimited(command, limits, { signal, onBytes, onStderr: (line) => last = line });
  if (code === 0) return;
  throw new FfxError(`ffmpeg cannot decode audio track ${index} (${last.slice(0, 200) || `exit code ${code}`})`, {
    path: media.path,
    hint: "check the file with ffx verify",
  });
}
