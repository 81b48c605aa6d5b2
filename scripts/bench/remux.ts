import { benchFolder, peakMemory, race, reportMemory, reportRatio } from "./measure.ts";
import { makeLargeEpisode } from "./media.ts";

export async function remux(): Promise<void> {
  using memory = benchFolder(true);
  makeLargeEpisode(memory.path, "a.mkv");
  const before = "rm -rf out; mkdir out";
  const drop = "convert a.mkv -v copy --keep-audio ger -o out";
  const times = race(memory.path, 5, { before, line: `"$FFX" ${drop}` }, {
    before,
    line: "mkvmerge -q -o out/a.mkv -a ger a.mkv",
  });
  reportRatio("Drop a track from 700 MB, verified", times, "mkvmerge", 0.6);
  using disk = benchFolder(false);
  makeLargeEpisode(disk.path, "a.mkv", 10);
  reportMemory("Memory of a remux, 700 MB and 7 GB", [
    await peakMemory(memory.path, `${drop}2`),
    await peakMemory(disk.path, drop),
  ]);
}
