import { join } from "node:path";
import { shell } from "./measure.ts";

export const FFMPEG = "ffmpeg -nostdin -v error -y";

function writeCues(path: string, seconds: number): void {
  const time = (second: number): string => new Date(second * 1000).toISOString().slice(11, 23).replace(".", ",");
  const cues = Array.from(
    { length: Math.ceil(seconds / 4) },
    (_, at) => `${at + 1}\n${time(at * 4)} --> ${time(at * 4 + 1)}\nLine ${at}\n`,
  );
  Deno.writeTextFileSync(path, cues.join("\n"));
}

/** H.264, two AC-3 tracks and three subtitle tracks, muxed by mkvmerge: a ten-second clip, `clips` times over. */
function makeEpisode(folder: string, name: string, clips: number, kilobits: number): void {
  writeCues(join(folder, "cues.srt"), clips * 10);
  const picture = `testsrc2=${kilobits > 100 ? "640x360" : "64x64"}:r=24:d=10,noise=alls=30:allf=t`;
  const audio = kilobits > 100 ? "192k" : "32k";
  shell(
    `${FFMPEG} -f lavfi -i ${picture} -f lavfi -i sine=r=48000:d=10 -map 0 -map 1 -map 1 -c:v libx264 -preset veryfast -g 48 \
       -b:v ${kilobits}k -maxrate ${kilobits}k -bufsize ${kilobits}k -c:a ac3 -b:a ${audio} clip.mkv
     ${FFMPEG} -stream_loop ${clips - 1} -i clip.mkv -map 0 -c copy looped.mkv
     mkvmerge -q -o ${name} --language 1:eng --language 2:ger looped.mkv --language 0:eng cues.srt --language 0:ger cues.srt \
       --language 0:fre cues.srt
     rm clip.mkv looped.mkv cues.srt`,
    folder,
  );
}

/** About 700 MB for each unit of `size`. */
export function makeLargeEpisode(folder: string, name: string, size = 1): void {
  makeEpisode(folder, name, 130 * size, 4000);
}

/** Copies of one small episode, twenty to a show, named `show7.s01e03.web.mkv`. */
export function makeLibrary(folder: string, name: string, files: number): void {
  makeEpisode(folder, "seed.mkv", 1, 20);
  for (let file = 0; file < files; file++) {
    const [show, episode] = [Math.floor(file / 20), String(file % 20 + 1).padStart(2, "0")];
    Deno.mkdirSync(join(folder, name, `show${show}`), { recursive: true });
    Deno.copyFileSync(
      join(folder, "seed.mkv"),
      join(folder, name, `show${show}`, `show${show}.s01e${episode}.web.mkv`),
    );
  }
}
