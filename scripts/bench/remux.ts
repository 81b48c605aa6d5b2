import { benchFolder, peakMemory, race, reportMemory, reportRatio } from "./measure.ts";
import { makeLargeEpisode } from "./media.ts";

const DROP = "convert a.mkv -v copy --keep-audio ger -o out";

export function remux(): void {
  using memory = benchFolder(true);
  makeLargeEpisode(memory.path, "a.mkv");
  const before = "rm -rf out; mkdir out";
  const [ours, theirs] = [`"$FFX" ${DROP}`, "mkvmerge -q -o out/a.mkv -a ger a.mkv"];
  for (const series of [1, 2, 3]) {
    const times = race(memory.path, 15, { before, line: ours }, { before, line: theirs });
    reportRatio(`Drop a track from 700 MB, verified, series ${series}`, times, "mkvmerge", 0.6);
  }
}

export async function remuxMemory(): Promise<void> {
  const peaks = [];
  for (const size of [1, 10]) {
    using disk = benchFolder(false);
    makeLargeEpisode(disk.path, "a.mkv", size);
    peaks.push(await peakMemory(disk.path, DROP));
  }
  reportMemory("Memory of a remux, 700 MB and 7 GB", peaks);
}
