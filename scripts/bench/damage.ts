/** How much seeded damage `verify` finds in real footage. */
import { join } from "node:path";
import { ANIMATION, CLOSE_UP } from "./footage.ts";
import { benchFolder, report, seeded, shell } from "./measure.ts";
import { FFMPEG } from "./media.ts";

const COPIES = 10;

const DAMAGE: Readonly<Record<string, (bytes: Uint8Array, place: (which: number) => number) => Uint8Array>> = {
  "cut": (bytes, place) => bytes.subarray(0, place(0)),
  "zeroed": (bytes, place) => bytes.fill(0, place(0), place(0) + 4096),
  "flipped": (bytes, place) => {
    for (let which = 0; which < 4; which++) bytes[place(which)]! ^= 0xff;
    return bytes;
  },
};

export function damage(): void {
  using folder = benchFolder(false);
  shell(
    `mkdir whole; cp ${ANIMATION} whole/avi.avi; cp ${CLOSE_UP} whole/mp4.mp4
     ${FFMPEG} -i ${CLOSE_UP} -c copy whole/ffmpeg.mkv; ${FFMPEG} -i ${CLOSE_UP} -c copy whole/ts.ts
     mkvmerge -q -o whole/mkvmerge.mkv ${CLOSE_UP}; "$FFX" verify whole`,
    folder.path,
  );
  const names = [...Deno.readDirSync(join(folder.path, "whole"))].map(({ name }) => name).sort();
  for (const [kind, change] of Object.entries(DAMAGE)) {
    Deno.mkdirSync(join(folder.path, kind));
    for (const name of names) {
      for (let copy = 0; copy < COPIES; copy++) {
        const bytes = Deno.readFileSync(join(folder.path, "whole", name));
        const place = (which: number): number => Math.floor(seeded(kind, name, copy, which) * bytes.length);
        Deno.writeFileSync(join(folder.path, kind, `${copy}.${name}`), change(bytes, place));
      }
    }
    for (const mode of ["verify --quick", "verify"]) {
      const lines = shell(`"$FFX" ${mode} ${kind} || [ $? = 1 ]`, folder.path).split("\n").filter((line) =>
        line.startsWith("damaged")
      );
      const each = names.map((name) => `${name} ${lines.filter((line) => line.endsWith(name)).length}`).join(", ");
      report(`\`${mode}\`, ${kind}`, `${lines.length} of ${names.length * COPIES} found (${each})`, "", null);
    }
  }
}
