import { benchFolder, peakMemory, race, reportMemory, reportRatio, shell } from "./measure.ts";
import { makeLargeEpisode } from "./media.ts";

const SPLIT = "-q -o out/a.mkv --split timestamps:10:50 a.mkv";
const APPEND = "-q -o out/a.mkv half-001.mkv + half-002.mkv";

export async function mux(): Promise<void> {
  using memory = benchFolder(true);
  makeLargeEpisode(memory.path, "a.mkv");
  const before = "rm -rf out; mkdir out";
  const measure = async (work: string, words: string): Promise<number> => {
    const times = race(memory.path, 5, { before, line: `"$FFX" mux ${words}` }, { before, line: `mkvmerge ${words}` });
    reportRatio(work, times, "mkvmerge", 1);
    shell(before, memory.path);
    return await peakMemory(memory.path, `mux ${words}`);
  };
  const ofSplit = await measure("Split 700 MB in two, verified", SPLIT);
  shell("mv out/a-001.mkv half-001.mkv; mv out/a-002.mkv half-002.mkv; rm a.mkv", memory.path);
  const ofAppend = await measure("Append two halves of 700 MB, verified", APPEND);
  using disk = benchFolder(false);
  makeLargeEpisode(disk.path, "a.mkv", 10);
  reportMemory("Memory of a split and an append of 700 MB, and a split of 7 GB", [
    ofSplit,
    ofAppend,
    await peakMemory(disk.path, `mux ${SPLIT}`),
  ]);
}
