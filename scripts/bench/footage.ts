import { shell } from "./measure.ts";
import { FFMPEG } from "./media.ts";

/** Real footage from Debian's opencv-doc and python3-imageio: animation, a hand-held close-up, and a street. */
const OPENCV = "/usr/share/doc/opencv-doc/examples/data";
export const [ANIMATION, STREET] = [`${OPENCV}/Megamind.avi`, `${OPENCV}/vtest.avi`];
export const CLOSE_UP = "/usr/lib/python3/dist-packages/imageio/resources/images/cockatoo.mp4";

export interface Footage {
  readonly frameRate: number;
}

function encodeSource(
  folder: string,
  name: string,
  inputs: readonly string[],
  { frameRate }: Footage,
  frames: number,
): void {
  const scaled = inputs.map((_, at) => `[${at}:v]scale=640:360,setsar=1,format=yuv420p[v${at}];`).join("");
  const joined = `${
    inputs.map((_, at) => `[v${at}]`).join("")
  }concat=n=${inputs.length},settb=1/${frameRate},setpts=N[v]`;
  shell(
    `${FFMPEG} ${inputs.join(" ")} -f lavfi -i anoisesrc=r=48000:a=0.1:c=pink:d=${
      frames / frameRate
    } -filter_complex "${scaled}${joined}" \
       -map "[v]" -map ${inputs.length}:a -r ${frameRate} -frames:v ${frames} -c:v libx264 -preset veryfast -crf 14 -g ${
      frameRate * 2
    } -ac 2 -c:a ac3 ${name}`,
    folder,
  );
}

/** `season/1.mkv` to `season/4.mkv`, of 240 frames each. */
export function makeSeason(folder: string): Footage {
  const footage = { frameRate: 24 };
  shell("mkdir season", folder);
  [`-i ${ANIMATION}`, `-i ${CLOSE_UP}`, `-i ${STREET}`, `-ss 40 -i ${STREET}`]
    .forEach((input, at) => encodeSource(folder, `season/${at + 1}.mkv`, [input], footage, 240));
  return footage;
}

/** `long/1.mkv`: all the footage, played slowly enough to last two minutes. */
export function makeLongFile(folder: string): Footage {
  const footage = { frameRate: 11 };
  shell("mkdir long", folder);
  encodeSource(folder, "long/1.mkv", [ANIMATION, CLOSE_UP, STREET].map((path) => `-i ${path}`), footage, 1320);
  return footage;
}

/** The bytes of the outputs in a folder, and their mean SSIM in dB against the sources of the same names. */
export function sizeAndSsim(folder: string, outputs: string, sources: string): { bytes: number; decibels: number } {
  const byFrame = "settb=1/25,setpts=N";
  const text = shell(
    `for file in ${outputs}/*; do name=\${file##*/}; wc -c <"$file"
       ffmpeg -nostdin -i "$file" -i "${sources}/\${name%.*}.mkv" -an -lavfi "[0:v]${byFrame}[a];[1:v]${byFrame}[b];[a][b]ssim" -f null - 2>&1 | grep -o 'All:[0-9.]*'
     done`,
    folder,
  );
  const scores = [...text.matchAll(/All:(.*)/g)].map((match) => Number(match[1]));
  const mean = scores.reduce((sum, score) => sum + score) / scores.length;
  return {
    bytes: [...text.matchAll(/^\d+$/gm)].reduce((sum, match) => sum + Number(match[0]), 0),
    decibels: -10 * Math.log10(1 - mean),
  };
}
