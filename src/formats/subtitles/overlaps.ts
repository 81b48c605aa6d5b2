import { formatSrtTime, parseTime } from "./time.ts";

const CUE = /^(\S+) --> (\S+).*\n([^]*)/m;

/**
 * MP4 shows one cue at a time. So where cues overlap, each stretch of time becomes one cue with all the lines that are
 * shown then. `srt` must be as ffmpeg writes it.
 */
export function joinOverlaps(srt: string): { text: string; cues: number } {
  const cues = srt.replaceAll("\r", "").split(/\n\n(?=\d+\n)/).flatMap((block) => {
    const [, from = "", to = "", text = ""] = CUE.exec(block) ?? [];
    return text.trim() === "" ? [] : [{ start: parseTime(from) ?? 0, end: parseTime(to) ?? 0, text: text.trim() }];
  });
  const times = [...new Set(cues.flatMap(({ start, end }) => [start, end]))].sort((a, b) => a - b);
  const starting = Map.groupBy(cues, ({ start }) => start);
  const joined: string[] = [];
  let shown: typeof cues = [];
  for (const [at, time] of times.entries()) {
    shown = [...shown, ...starting.get(time) ?? []].filter(({ end }) => end > time);
    const lines = shown.map(({ text }) => text).join("\n");
    if (lines) {
      joined.push(`${joined.length + 1}\n${formatSrtTime(time)} --> ${formatSrtTime(times[at + 1]!)}\n${lines}\n`);
    }
  }
  return { text: joined.join("\n"), cues: joined.length };
}
