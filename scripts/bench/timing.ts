/** `sync` and `dub` on a 45-minute episode, against ffmpeg only decoding the audio that they need. */
import { join } from "node:path";
import { formatTime } from "../../src/formats/subtitles/time.ts";
import { assemble, dice, encode, soundtrack } from "../timing/episode.ts";
import { loadMaterial } from "../timing/material.ts";
import { cutSound, LONGEST_BREAK, otherRelease, speedOptions, timeIn } from "../timing/release.ts";
import { benchFolder, peakMemory, race, report, reportRatio, shell } from "./measure.ts";
import { FFMPEG } from "./media.ts";

const [SECONDS, ROUNDS, MEMORY_LIMIT_MB] = [45 * 60, 3, 300];
const STEREO = "-ar 48000 -ac 2 -c:a aac -aac_coder fast -b:a 128k";
const SURROUND = "-af aresample=48000,pan=5.1|FL=0.3*c0|FR=0.2*c0|FC=c0|BL=0.1*c0|BR=0.1*c0 -c:a ac3 -b:a 448k";
const FORGET = "find . -name '*.cache.db' -delete";

export async function timing(): Promise<void> {
  using folder = benchFolder(false);
  const { path } = folder;
  await writeEpisode(path);
  const decode = (name: string): string => `${FFMPEG} -i ${name} -map 0:a -f null -`;
  // Subtitles that are out of sync give exit code 1.
  const sync = (name: string): string => `"$FFX" sync ${name} | grep -q '^out of sync'`;
  for (const [name, codec] of [["aac.mkv", "AAC stereo"], ["ac3.mkv", "AC-3 5.1"]] as const) {
    const [first, second = NaN, peer] = race(path, ROUNDS, { line: sync(name), before: FORGET }, { line: sync(name) }, {
      line: decode(name),
    });
    reportRatio(`\`sync\`, 45 minutes of ${codec}`, [first!, peer!], "ffmpeg decoding it", 2);
    report("The same again, from the cache", `${second.toPrecision(3)} s`, "", null);
  }
  const dub = "dub aac.mkv --from dub.mka --audio nl --dry-run";
  const times = race(path, ROUNDS, { line: `"$FFX" ${dub}`, before: FORGET }, {
    line: `${decode("aac.mkv")}; ${decode("dub.mka")}`,
  });
  reportRatio("`dub --dry-run`, 45 minutes of AAC stereo", times, "ffmpeg decoding both", 2);
  shell(FORGET, path);
  const peaks = [await peakMemory(path, "sync aac.mkv", 1), await peakMemory(path, dub.replace(" --dry-run", ""))];
  const figures = peaks.map((each) => `${each.toFixed(0)} MB`).join(", ");
  report("Memory of `sync` and of `dub`", figures, `under ${MEMORY_LIMIT_MB} MB`, Math.max(...peaks) < MEMORY_LIMIT_MB);
}

/** The subtitles and the dub are from a PAL release with four cuts. */
async function writeEpisode(folder: string): Promise<void> {
  const material = await loadMaterial(Deno.env.get("FFX_MEASURE_FOLDER") ?? join(folder, "clips"));
  const [episode, random] = [assemble(material, 1, SECONDS), dice(1.5)];
  const release = { ...otherRelease(episode, 4, random), speed: 25 / 24 };
  const adverts = soundtrack(assemble(material, 2, LONGEST_BREAK), "nl", random);
  const dub = cutSound(release, soundtrack(episode, "nl", random), adverts);
  await encode(dub, join(folder, "dub.mka"), `${speedOptions(release, true)} ${STEREO}`);
  const clock = (seconds: number): string => formatTime(Math.round(seconds * 1000)).replace(".", ",");
  const cues = episode.cues.flatMap(({ start, end }, at) => {
    const time = timeIn(release, start);
    return time === null ? [] : `${at + 1}\n${clock(time)} --> ${clock(time + end - start)}\nLine ${at}\n`;
  });
  for (const [name, options] of [["aac", STEREO], ["ac3", SURROUND]] as const) {
    await encode(soundtrack(episode, "cs", random), join(folder, "sound.mka"), options);
    shell(
      `${FFMPEG} -f lavfi -i color=s=64x64:r=24:d=${SECONDS} -i sound.mka -c:v mpeg4 -c:a copy ${name}.mkv`,
      folder,
    );
    Deno.writeTextFileSync(join(folder, `${name}.srt`), cues.join("\n"));
  }
}
