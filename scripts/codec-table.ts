/** Prints the table in docs/codecs.md: every codec that ffmpeg can write, through ffx's copy, mux and encode, and mkvmerge. */
import { join } from "node:path";
import pLimit from "p-limit";
import { ROOT } from "./bench/measure.ts";

const HARDWARE = /nvenc|qsv|vaapi|v4l2|omx|amf|vulkan|wrapped|null/;
const VIDEO_INPUTS = ["176x144", "720x576"].map((size) => `testsrc2=${size}:r=25:d=0.2`);
const AUDIO_INPUTS = [[48_000, 2], [8000, 1], [16_000, 1], [44_100, 2]].map(([rate, count]) =>
  `sine=r=${rate}:d=0.5 -ac ${count}`
);
/** Each codec is tried in the first container that holds it. */
const CONTAINERS = ["mov", "avi", "flv", "nut", "mkv"];
const OWN_CONTAINERS: Readonly<Record<string, string>> = {
  pcm_bluray: "m2ts",
  pcm_dvd: "vob",
  truehd: "m2ts",
  s302m: "ts",
  aac_latm: "ts",
  theora: "ogv",
  speex: "ogg",
  vorbis: "ogg",
  rv10: "rm",
  rv20: "rm",
  ra_144: "rm",
};
const OPTIONS: Readonly<Record<string, string>> = {
  dnxhd: "-profile:v dnxhr_lb -pix_fmt yuv422p",
  aac_latm: "-mpegts_flags latm",
};

const folder = Deno.makeTempDirSync({ prefix: "ffx-codecs-" });

async function run(line: string): Promise<{ code: number; text: string }> {
  const env = { FFX: join(ROOT, "scripts/ffx"), HOME: folder, SVT_LOG: "1" };
  const { code, stdout } = await new Deno.Command("sh", { args: ["-c", line], cwd: folder, env, stdin: "null" })
    .output();
  return { code, text: new TextDecoder().decode(stdout) };
}

async function sample(isVideo: boolean, codec: string, encoder: string): Promise<string | null> {
  for (const extension of OWN_CONTAINERS[codec] ? [OWN_CONTAINERS[codec]] : CONTAINERS) {
    for (const input of isVideo ? VIDEO_INPUTS : AUDIO_INPUTS) {
      const name = `${codec}.${extension}`;
      const { text } = await run(
        `ffmpeg -v quiet -y -f lavfi -i ${input} -c ${encoder} ${OPTIONS[codec] ?? ""} -strict -2 ${name} &&
         ffprobe -v quiet -count_frames -show_entries stream=codec_name,nb_read_frames -of csv=p=0 ${name}`,
      );
      if (new RegExp(`^${codec},[1-9]`).test(text)) return name;
      if (text !== "") break;
    }
  }
  return null;
}

/** The codec ID in an output, if it decodes to the source's pictures, or to as much sound. */
async function storedAs(source: string, output: string, isVideo: boolean): Promise<string> {
  const id = /"codec_id": "(.*)"/.exec((await run(`mkvmerge -J ${output}`)).text)?.[1];
  const decode = async (path: string): Promise<string> =>
    (await run(
      `ffmpeg -v quiet -i ${path} ${
        isVideo ? "-fps_mode passthrough -pix_fmt rgb24 -f md5 -" : "-ac 1 -ar 8000 -f u8 - | wc -c"
      }`,
    )).text;
  if (id === undefined) return "no";
  const [wanted, found] = await Promise.all([decode(source), decode(output)]);
  return (isVideo ? wanted === found : Number(found) >= 0.9 * Number(wanted)) ? `\`${id}\`` : "decodes differently";
}

async function row(isVideo: boolean, codec: string, source: string): Promise<string> {
  const ffx = async (words: string, output: string): Promise<string> => {
    const { code, text } = await run(`"$FFX" ${words} --json`);
    if (code === 2) return /cannot copy/.test(text) ? "refused" : "**fails**";
    const result = output === "" ? "yes" : await storedAs(source, output, isVideo);
    return code === 0 ? result : `${result}, with a finding`;
  };
  const [copy, mux] = [
    await ffx(`convert ${source} -v copy -o copy`, `copy/${codec}.mkv`),
    await ffx(`mux -o mux/${codec}.mkv ${source}`, `mux/${codec}.mkv`),
  ];
  const encode = await ffx(`convert ${source} -v h264 -p ultrafast --container mkv -o encoded`, "");
  await run(`mkvmerge -q -o mkvmerge/${codec}.mkv ${source}`);
  const theirs = await storedAs(source, `mkvmerge/${codec}.mkv`, isVideo);
  // Codecs with an ID of their own share a row.
  const own = /^`[VA]_(?!MS\/|QUICKTIME|PCM)/.test(copy) ? copy.split(",")[0]! : null;
  return [copy, mux, encode, theirs].map((cell) => own ? cell.replace(own, "its own ID") : cell).join(" | ");
}

const listed = (await run("ffmpeg -v quiet -encoders")).text.matchAll(
  /^ ([VA])\S{5} (\w\S*) .*?(?:\(codec (\w+)\))?$/gm,
);
const encoders = [...listed].filter(([, , name]) => !HARDWARE.test(name!))
  .map(([, kind, encoder = "", codec = encoder]) => ({ isVideo: kind === "V", encoder, codec }))
  .concat({ isVideo: false, encoder: "aac", codec: "aac_latm" })
  .filter(({ codec }, at, all) => all.findIndex((other) => other.codec === codec) === at);
const results = await pLimit(navigator.hardwareConcurrency).map(encoders, async ({ isVideo, codec, encoder }) => {
  const source = await sample(isVideo, codec, encoder);
  return { codec, cells: source && await row(isVideo, codec, source) };
});
console.log("| Codecs | `-v copy` | `mux` | Encode | mkvmerge |\n| --- | --- | --- | --- | --- |");
const groups = Map.groupBy(results, ({ cells }) => cells);
const names = (group: typeof results = []): string => group.map(({ codec }) => codec).join(", ");
for (const [cells, group] of groups) if (cells) console.log(`| ${names(group)} | ${cells} |`);
console.log(`\nNo video container that was tried holds these: ${names(groups.get(null))}.`);
Deno.removeSync(folder, { recursive: true });
