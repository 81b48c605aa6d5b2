import { readHeader } from "../../src/analyze/header.ts";
import { surveySource } from "../../src/ffprobe/survey.ts";
import type { Trial } from "../../src/model/tuning.ts";
import { type Footage, makeLongFile, makeSeason, sizeAndSsim } from "./footage.ts";
import { benchFolder, type Contender, peakMemory, race, report, reportMemory, reportRatio, shell } from "./measure.ts";
import { FFMPEG } from "./media.ts";

const MAX_SIZE_DIFFERENCE = 0.03;
const MAX_SSIM_DIFFERENCE_DB = 0.1;
const OPUS = "-c:a libopus -b:a 112k";

function ours(sources: string, options = ""): Contender {
  return { before: "rm -rf ours", line: `"$FFX" convert ${sources} -o ours ${options}` };
}

/** `commands` turn `$in` into `$out`. */
function loop(sources: string, extension: string, commands: string): Contender {
  const line = `for in in ${sources}/*.mkv; do name=\${in##*/}; out=theirs/\${name%.*}.${extension}; ${commands}; done`;
  return { before: "rm -rf theirs; mkdir theirs", line };
}

function twoPassLoop(sources: string, { frameRate }: Footage): Contender {
  const vp9 = `${FFMPEG} -i $in -c:v libvpx-vp9 -row-mt 1 -crf 32 -b:v 0 -frame-parallel 0 -g ${frameRate * 10}`;
  return loop(sources, "webm", `${vp9} -speed 4 -pass 1 -an -f null -; ${vp9} -speed 1 -pass 2 ${OPUS} $out`);
}

function reportQuality(folder: string, sources: string): void {
  const [own, other] = [sizeAndSsim(folder, "ours", sources), sizeAndSsim(folder, "theirs", sources)];
  const [size, ssim] = [own.bytes / other.bytes - 1, own.decibels - other.decibels];
  const met = Math.abs(size) <= MAX_SIZE_DIFFERENCE && Math.abs(ssim) <= MAX_SSIM_DIFFERENCE_DB;
  report(
    "Its size and SSIM against that",
    `${(size * 100).toFixed(1)}%, ${ssim.toFixed(2)} dB`,
    "within 3% and 0.1 dB",
    met,
  );
}

export function season(): void {
  using folder = benchFolder(false);
  const footage = makeSeason(folder.path);
  reportRatio(
    "Four episodes, VP9",
    race(folder.path, 3, ours("season"), twoPassLoop("season", footage)),
    "ffmpeg loop",
    0.75,
  );
  reportQuality(folder.path, "season");
}

/** An encode waits for this look at every frame. Each file is read alone here, while `convert` overlaps them. */
export async function wholeStream(): Promise<void> {
  using folder = benchFolder(false);
  makeSeason(folder.path);
  const { signal } = new AbortController();
  let looking = 0;
  for (const { name } of Deno.readDirSync(`${folder.path}/season`)) {
    const { source: { media } } = await readHeader(`${folder.path}/season/${name}`, signal);
    const start = performance.now();
    await surveySource(media, signal, undefined, "video");
    looking += (performance.now() - start) / 1000;
  }
  const [encoding = NaN] = race(folder.path, 1, ours("season"));
  reportRatio("Looking at the whole stream", [looking, encoding], "the whole default encode", 0.05);
}

export function longFile(): void {
  using folder = benchFolder(false);
  const times = race(folder.path, 1, ours("long"), twoPassLoop("long", makeLongFile(folder.path)));
  reportRatio("One long file, VP9", times, "ffmpeg", 0.85);
  reportQuality(folder.path, "long");
  const [whole = NaN] = times;
  const killed = `rm -rf ours; timeout --foreground -s KILL ${whole * 0.7} ${ours("long").line} || true`;
  const [second = NaN] = race(folder.path, 1, { ...ours("long"), before: killed });
  reportRatio("The second run, after `kill -9` at 70%", [second, whole], "a whole run", 0.5);
}

export function otherEncoders(): void {
  using folder = benchFolder(false);
  const keys = `-g ${makeSeason(folder.path).frameRate * 10}`;
  for (
    const [name, encoder, settings] of [["AV1", "av1", "libsvtav1 -crf 32 -preset 5"], [
      "H.264",
      "h264",
      "libx264 -crf 20 -preset slow",
    ]]
  ) {
    const theirs = loop("season", "mkv", `${FFMPEG} -i $in -c:v ${settings} ${keys} ${OPUS} $out`);
    reportRatio(
      `Four episodes, ${name}`,
      race(folder.path, encoder === "av1" ? 1 : 3, ours("season", `-v ${encoder}`), theirs),
      "ffmpeg loop",
      1,
    );
  }
}

/** HandBrake's quality is stepped until its SSIM is nearest to ffx's. */
export function handbrake(): void {
  using folder = benchFolder(false);
  makeSeason(folder.path);
  const measure = (contender: Contender, outputs: string): { seconds: number; bytes: number; decibels: number } => ({
    seconds: race(folder.path, 1, contender)[0] ?? NaN,
    ...sizeAndSsim(folder.path, outputs, "season"),
  });
  const own = measure(ours("season"), "ours");
  const tried = new Map<number, typeof own>();
  const DECIBELS_PER_STEP = 0.25;
  for (let quality = 32; !tried.has(quality);) {
    const command = `HandBrakeCLI -i $in -o $out -e VP9 -q ${quality} --crop 0:0:0:0 -E opus -B 112 </dev/null`;
    const result = measure(loop("season", "webm", command), "theirs");
    tried.set(quality, result);
    quality += Math.round((result.decibels - own.decibels) / DECIBELS_PER_STEP);
  }
  const distance = ({ decibels }: typeof own): number => Math.abs(decibels - own.decibels);
  const [[quality, other] = [NaN, own]] = [...tried].sort(([, a], [, b]) => distance(a) - distance(b));
  const text = ({ seconds, bytes, decibels }: typeof own): string =>
    `${seconds.toFixed(1)} s, ${(bytes / 1e6).toFixed(2)} MB, ${decibels.toFixed(2)} dB`;
  report(
    "Four episodes against HandBrakeCLI's VP9",
    `${text(own)}; HandBrake at \`-q ${quality}\` ${text(other)}`,
    "report",
    null,
  );
}

export async function largeBatch(): Promise<void> {
  using folder = benchFolder(false);
  shell(
    `${FFMPEG} -f lavfi -i testsrc2=64x64:r=10:d=0.3 seed.mkv; mkdir tv; for n in $(seq 1000); do cp seed.mkv tv/$n.mkv; done`,
    folder.path,
  );
  reportMemory("ffx's own memory, encoding 1,000 files", [
    await peakMemory(folder.path, "convert tv -o out -v h264 -p ultrafast"),
  ]);
}

export function tune(): void {
  using folder = benchFolder(false);
  makeLongFile(folder.path);
  const predicted: Trial = JSON.parse(shell(`"$FFX" tune long --target ssim=0.98 --json`, folder.path));
  const [seconds = NaN] = race(folder.path, 1, ours("long", `-q ${predicted.quality}`));
  const { bytes, decibels } = sizeAndSsim(folder.path, "ours", "long");
  const error = (guess: number, actual: number): string => `${((guess / actual - 1) * 100).toFixed(1)}%`;
  const scores = `SSIM ${predicted.score.toFixed(4)} for ${(1 - 10 ** (-decibels / 10)).toFixed(4)}`;
  const figures = `size ${error(predicted.predictedSize, bytes)}, time ${
    error(predicted.predictedSeconds, seconds)
  }, ${scores}`;
  report("`tune`'s prediction against the full encode", figures, "report", null);
}
