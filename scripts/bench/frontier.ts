import { CLOSE_UP } from "./footage.ts";
import { benchFolder, type Contender, race, report, shell } from "./measure.ts";
import { FFMPEG } from "./media.ts";

export interface Point {
  readonly seconds: number;
  readonly bytes: number;
  readonly vmaf: number;
}

/** An encoder and a preset, with the quality numbers to try. */
const SETTINGS: readonly (readonly [string, string, ...number[]])[] = [
  ["av1", "6", 30, 35],
  ["av1", "8", 30, 35],
  ["av1", "9", 30, 35],
  ["av1", "10", 30, 35],
  ["vp9", "1", 32],
  ["vp9", "2", 32],
  ["vp9", "4", 32],
  ["hevc", "veryfast", 22, 25],
  ["hevc", "fast", 22, 25],
  ["hevc", "medium", 22, 25],
  ["h264", "veryfast", 21, 24],
  ["h264", "medium", 21, 24],
  ["h264", "slow", 21, 24],
];

const CLIP_FRAMES = 320;

/** `clip.mkv`: 16 s of real 720p footage without audio, as H.264 at a rate that hides its losses. */
export function makeClip(folder: string): void {
  shell(
    `${FFMPEG} -stream_loop 1 -i ${CLOSE_UP} -t 16 -an -pix_fmt yuv420p -preset veryfast -crf 14 -g 40 clip.mkv`,
    folder,
  );
}

export function converting(options: string): Contender {
  return { before: "rm -rf out", line: `"$FFX" convert clip.mkv -o out ${options}` };
}

/** The size and the VMAF of the one file in `out`. Debian's ffmpeg has no libvmaf. */
export function sizeAndVmaf(folder: string): Omit<Point, "seconds"> {
  const ffprobe = Deno.env.get("FFX_BENCH_VMAF_FFPROBE");
  if (!ffprobe) throw new Error("Set FFX_BENCH_VMAF_FFPROBE to an ffprobe with libvmaf.");
  const frames = "format=yuv420p,settb=1/25,setpts=N";
  const graph = `movie=decoded.y4m,${frames}[a];movie=clip.mkv,${frames}[b];[a][b]libvmaf=n_threads=$(nproc)`;
  // The `movie` filter can end a VP9 file early without an error, so ffmpeg decodes it, and the frames are counted.
  const text = shell(
    `wc -c <$(ls out/*); rm -f decoded.y4m; ${FFMPEG} -i out/* -fps_mode passthrough -pix_fmt yuv420p decoded.y4m
     "${ffprobe}" -f lavfi -i "${graph}" -count_frames -show_entries stream=nb_read_frames 2>&1`,
    folder,
  );
  if (!text.includes(`nb_read_frames=${CLIP_FRAMES}\n`)) throw new Error(`Not all frames were scored:\n${text}`);
  return { bytes: parseInt(text), vmaf: Number(/VMAF score: (\S+)/.exec(text)?.[1]) };
}

export function measurePoint(folder: string, contender: Contender): Point {
  return { seconds: race(folder, 1, contender)[0] ?? NaN, ...sizeAndVmaf(folder) };
}

export function pointText({ seconds, bytes, vmaf }: Point): string {
  return `${seconds.toFixed(1)} s, ${(bytes / 1e6).toFixed(2)} MB, VMAF ${vmaf.toFixed(1)}`;
}

/** Time, size and quality with the ffmpeg on the PATH. FFX_BENCH_ENCODER picks one encoder. */
export function frontier(): void {
  using folder = benchFolder(false);
  makeClip(folder.path);
  const only = Deno.env.get("FFX_BENCH_ENCODER");
  for (const [encoder, preset, ...qualities] of SETTINGS.filter(([name]) => name === (only ?? name))) {
    for (const options of qualities.map((quality) => `-v ${encoder} -p ${preset} -q ${quality}`)) {
      report(`\`${options}\``, pointText(measurePoint(folder.path, converting(options))), "report", null);
    }
  }
}
