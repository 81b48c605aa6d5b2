/** Libraries as users have them: with MP4 files, and on a network share. */
import { join } from "node:path";
import { benchFolder, peakMemory, race, report, reportMemory, reportRatio, shell } from "./measure.ts";
import { FFMPEG, makeLibrary } from "./media.ts";

const INSPECT = `"$FFX" inspect --json tv >/dev/null`;
const MEDIAINFO = "mediainfo --ParseSpeed=0 --Output=JSON";
/** A program that takes `FOLDER MILLISECONDS COMMAND...`, and delays each open, stat and read in that folder. */
const SLOW_MOUNT = Deno.env.get("FFX_BENCH_SLOW_MOUNT");

/** Ten minutes each, so that the indexes and sample tables are long enough to need their own reads. */
function makeSeeds(folder: string): void {
  makeLibrary(folder, "none", 0);
  const looped = `${FFMPEG} -stream_loop 59 -i seed.mkv -map 0:v -map 0:a`;
  shell(
    `${looped} -c copy -c:a:0 aac -b:a 8k -movflags faststart front.mp4
     ${FFMPEG} -i front.mp4 -map 0 -c copy back.mp4
     ${looped} -c copy long.mkv
     head -c 100000 /dev/zero >font.ttf
     mkvmerge -q -o fonts.mkv long.mkv $(for n in 1 2 3 4 5 6 7 8; do echo --attach-file font.ttf; done)
     ${FFMPEG} -i seed.mkv -map 0:v -map 0:a:0 -c:v mpeg4 -c:a copy old.avi`,
    folder,
  );
}

/** Hard links, since only the headers are read. */
function linkLibrary(folder: string, name: string, files: number, seeds: readonly string[]): void {
  for (let file = 0; file < files; file++) {
    const [show, seed] = [Math.floor(file / 20), seeds[file % seeds.length]!];
    const directory = join(folder, name, `show${show}`);
    Deno.mkdirSync(directory, { recursive: true });
    Deno.linkSync(join(folder, seed), join(directory, `show${show}.s01e${file % 20 + 1}.${seed.split(".")[1]}`));
  }
}

export function mixed(): void {
  using folder = benchFolder(false);
  makeSeeds(folder.path);
  const against = (work: string, limit: number): void =>
    reportRatio(
      work,
      race(folder.path, 3, { line: INSPECT }, { line: `${MEDIAINFO} tv >/dev/null` }),
      "mediainfo",
      limit,
    );
  linkLibrary(folder.path, "tv", 500, ["front.mp4", "back.mp4"]);
  against("`inspect`, 500 MP4 files", 0.3);
  shell("rm -r tv", folder.path);
  const shares = [["long.mkv", 28], ["fonts.mkv", 5], ["front.mp4", 10], ["back.mp4", 6], ["old.avi", 1]] as const;
  linkLibrary(folder.path, "tv", 2000, shares.flatMap(([seed, count]) => Array(count).fill(seed)));
  against("`inspect`, 2,000 files: 66% MKV, 32% MP4, 2% AVI", 0.3);
}

export function share(): void {
  if (!SLOW_MOUNT) return report("A network share", "not run: FFX_BENCH_SLOW_MOUNT is not set", "", null);
  using folder = benchFolder(false);
  const slow = (library: string, line: string): string => `"${SLOW_MOUNT}" ${library} 2 sh -c '${line}'`;
  makeLibrary(folder.path, "tv", 2000);
  const peer = `find tv -name "*.mkv" | xargs -P 16 -n 125 ${MEDIAINFO} >/dev/null`;
  const times = race(folder.path, 3, { line: slow("tv", INSPECT) }, { line: slow("tv", peer) });
  reportRatio("`inspect`, 2,000 MKV files, 2 ms a call", times, "16 mediainfo processes", 0.15);

  makeLibrary(folder.path, "large", 20_000);
  shell(`"$FFX" policy set large --keep-audio en,de,und --keep-subtitles all --infer-flags; sleep 3`, folder.path);
  const line = slow("large", `"$FFX" check large 2>&1 | grep "^20000 conform"`);
  const [first = NaN, second = NaN] = race(
    folder.path,
    3,
    { before: "rm -f .home/.local/var/ffx/ffx.cache.db", line },
    { line },
  );
  reportRatio("A second `check` of 20,000 files, 2 ms a call", [second, first], "the first", 0.35);
}

export async function scanMemory(): Promise<void> {
  using folder = benchFolder(false);
  makeLibrary(folder.path, "none", 0);
  // A file can have only 65,000 links.
  const seeds = [1, 2, 3, 4].map((copy) => (shell(`cp seed.mkv seed${copy}.mkv`, folder.path), `seed${copy}.mkv`));
  linkLibrary(folder.path, "tv", 20_000, seeds);
  linkLibrary(folder.path, "huge", 200_000, seeds);
  shell(`"$FFX" policy set . --keep-audio en,und --prefer-audio en; sleep 3`, folder.path);
  for (const [command, exitCode] of [["inspect", 0], ["check", 1], ["report --html page.html", 0]] as const) {
    reportMemory(`Memory of \`${command}\`, 20,000 files`, [await peakMemory(folder.path, `${command} tv`, exitCode)]);
    const megabytes = await peakMemory(folder.path, `${command} huge`, exitCode);
    report("The same, 200,000 files", `${megabytes.toFixed(0)} MB`, "", null);
  }
}
