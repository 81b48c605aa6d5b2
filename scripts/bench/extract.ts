import { benchFolder, peakMemory, race, reportMemory, reportRatio, shell } from "./measure.ts";
import { makeLargeEpisode } from "./media.ts";

const SUBTITLES = "tracks 3:out/eng.srt 4:out/ger.srt 5:out/fre.srt";

function raceSubtitles(folder: string, work: string): void {
  const before = "rm -rf out; mkdir out";
  const times = race(folder, 5, { before, line: `"$FFX" extract a.mkv ${SUBTITLES}` }, {
    before,
    line: `mkvextract a.mkv -q ${SUBTITLES}`,
  });
  reportRatio(work, times, "mkvextract", 1);
}

export async function extract(): Promise<void> {
  using memory = benchFolder(true);
  const { path } = memory;
  makeLargeEpisode(path, "a.mkv");
  raceSubtitles(path, "Extract three subtitle tracks from 700 MB, through the cues");
  reportMemory("Memory of extracting the subtitles, and of unmuxing all 700 MB", [
    await peakMemory(path, `extract a.mkv ${SUBTITLES}`),
    await peakMemory(path, "unmux a.mkv -o out"),
  ]);
  // Without statistics tags, nothing shows that the cues are complete.
  shell(`rm -rf out; mkvpropedit -q a.mkv --delete-track-statistics-tags`, path);
  raceSubtitles(path, "The same subtitles, by reading all of the file");
}
