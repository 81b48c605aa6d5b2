import { ANIMATION, CLOSE_UP, STREET } from "./footage.ts";
import { converting, makeClip, measurePoint, pointText } from "./frontier.ts";
import { benchFolder, type Contender, race, report, reportRatio, seeded, shell } from "./measure.ts";
import { FFMPEG } from "./media.ts";

const [SCENES, SCENE_SECONDS] = [24, 10];
/** HandBrake's presets and qualities around the size and the VMAF of `--shrink av1`. */
const HANDBRAKE = [[7, 32], [8, 32], [9, 32], [9, 33]] as const;

/** `--shrink av1` against the default VP9 and against HandBrake, on 16 s of 720p. */
export function shrink(): void {
  using folder = benchFolder(false);
  makeClip(folder.path);
  const [av1, vp9] = ["--shrink av1", ""].map((options) => measurePoint(folder.path, converting(options)));
  const isGood = av1!.bytes <= vp9!.bytes * 1.03 && av1!.vmaf >= vp9!.vmaf - 0.5;
  report("`--shrink av1`", `${pointText(av1!)}; VP9 ${pointText(vp9!)}`, "at most +3% and −0.5 VMAF", isGood);
  reportRatio("`--shrink av1`, time", [av1!.seconds, vp9!.seconds], "VP9", 0.25);
  for (const [preset, quality] of HANDBRAKE) {
    const point = measurePoint(folder.path, handbrake(preset, quality));
    report(`HandBrakeCLI, preset ${preset}, quality ${quality}`, pointText(point), "report", null);
  }
  const times = race(folder.path, 3, converting("--shrink av1"), handbrake(8, 32));
  reportRatio("`--shrink av1`, against the same size and VMAF", times, "HandBrakeCLI", 1);
}

function handbrake(preset: number, quality: number): Contender {
  return {
    before: "rm -rf out; mkdir out",
    line:
      `HandBrakeCLI -i clip.mkv -o out/a.mkv -e svt_av1 --encoder-preset ${preset} -q ${quality} --crop 0:0:0:0 --vfr`,
  };
}

/** Scenes of ten seconds, each another part of the footage with another zoom and amount of grain. */
function makeScenes(folder: string, size: string, rate: string): void {
  for (let scene = 0; scene < SCENES; scene++) {
    const [input, zoom] = [[ANIMATION, CLOSE_UP, STREET][scene % 3], (0.5 + seeded("zoom", scene) / 2).toFixed(2)];
    const filters =
      `setpts=N/24/TB,crop=iw*${zoom}:ih*${zoom}:(iw-ow)*${seeded("left", scene).toFixed(2)},scale=${size},setsar=1,` +
      `format=yuv420p,noise=alls=${Math.floor(seeded("grain", scene) * 5)}:allf=t`;
    shell(
      `${FFMPEG} -stream_loop 1 -ss ${input === STREET ? scene * 2 : scene / 8} -i ${input} -an -vf "${filters}" -r 24 \
         -t ${SCENE_SECONDS} -c:v libx264 -preset veryfast ${rate} -x264-params stitchable=1 scene-${scene}.mkv`,
      folder,
    );
  }
}

/** Joins the scenes in a seeded order, samples the file, and then encodes it. */
function predictAndEncode(
  folder: string,
  minutes: number,
  seed: number,
): { error: number; seconds: number[]; predicted: number } {
  const scenes = Array.from({ length: minutes * 60 / SCENE_SECONDS }, (_, at) => Math.floor(seeded(seed, at) * SCENES));
  Deno.writeTextFileSync(`${folder}/list.txt`, scenes.map((scene) => `file scene-${scene}.mkv\n`).join(""));
  shell(`rm -f a.mkv; ${FFMPEG} -f concat -i list.txt -c copy a.mkv`, folder);
  const [check, before] = ['"$FFX" check a.mkv --shrink av1 --min-saving 0%', Deno.statSync(`${folder}/a.mkv`).size];
  const seconds = race(folder, 1, { line: `${check} --json >a.json || [ $? = 1 ]` }, {
    line: `${check} --fix --encode --no-trash`,
  });
  const { savedBytes, seconds: predicted } = JSON.parse(Deno.readTextFileSync(`${folder}/a.json`)).prediction;
  return { error: (before - savedBytes) / Deno.statSync(`${folder}/a.mkv`).size - 1, seconds, predicted };
}

const percent = (share: number): string => `${share > 0 ? "+" : ""}${(share * 100).toFixed(1)}%`;

/** What deciding costs for 20 minutes of 720p. */
export function deciding(): void {
  using folder = benchFolder(false);
  makeScenes(folder.path, "1280:720", "-crf 18");
  const { error, seconds, predicted } = predictAndEncode(folder.path, 20, 1);
  reportRatio("Deciding, 20 minutes of 720p", seconds, "the encode", 0.05);
  const figures = `size ${percent(error)}, time ${percent(predicted / seconds[1]! - 1)}`;
  report("Its prediction", figures, "size within 10%", Math.abs(error) <= 0.1);
}

/** The error of the predicted size, for more files. A small picture keeps this short. */
export function predictions(): void {
  for (
    const [kind, rate] of [["constant quality", "-crf 18"], [
      "constant bit rate",
      "-b:v 800k -maxrate 800k -bufsize 800k",
    ]]
  ) {
    using folder = benchFolder(false);
    makeScenes(folder.path, "320:180", rate!);
    const errors = [1, 2, 3].map((seed) => predictAndEncode(folder.path, 20, seed).error);
    const isMet = errors.every((error) => Math.abs(error) <= 0.1);
    report(`Predicted size, 20 minutes of 180p, ${kind}`, errors.map(percent).join(", "), "within 10%", isMet);
  }
}
