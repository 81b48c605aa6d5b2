/** Compares the episodes of each season with one another. */
import { basename } from "node:path";
import type { ReportedFile, Season } from "../../model/library-report.ts";
import { formatClock } from "../../model/time.ts";

/** A wider gap is another way of counting, such as 101 for the first episode. */
const WIDEST_GAP = 60;
/** A season has a usual episode only if it has this many, and if this share of them agree. */
const USUAL = { episodes: 3, share: 2 / 3 };
/** Pilots and finales run longer. Half or double the length is worth a look. */
const LENGTH = { shortest: 0.7, longest: 1.6 };

/** Also adds the problems that it finds to the files. */
export function compareSeasons(files: readonly ReportedFile[]): Season[] {
  const showKey = (name: string): string => name.normalize("NFC").toLowerCase();
  const groups = Map.groupBy(
    files.filter(({ episode }) => episode),
    ({ episode }) => `${episode!.season} ${showKey(episode!.show)}`,
  );
  return [...groups.values()].map((group) => {
    const { show, season } = group[0]!.episode!;
    // Specials have gaps and all lengths.
    const episodes = byEpisode(group, season !== 0);
    markDuplicates(episodes);
    if (season !== 0) markUnusual(group.filter(({ codec }) => codec !== null));
    return { show, season, episodes };
  }).sort((a, b) => showKey(a.show).localeCompare(showKey(b.show)) || (a.season ?? 0) - (b.season ?? 0));
}

function byEpisode(files: readonly ReportedFile[], withGaps: boolean): Map<number, ReportedFile[]> {
  const pairs = files.flatMap((file) => file.episode!.episodes.map((number) => ({ number, file })));
  const episodes = new Map<number, ReportedFile[]>();
  let last = NaN;
  for (const { number, file } of pairs.sort((a, b) => a.number - b.number)) {
    while (withGaps && number - last <= WIDEST_GAP && last + 1 < number) episodes.set(++last, []);
    episodes.set(last = number, [...episodes.get(number) ?? [], file]);
  }
  return episodes;
}

function markDuplicates(episodes: ReadonlyMap<number, readonly ReportedFile[]>): void {
  for (const files of episodes.values()) {
    for (const file of files) {
      const first = files.find(({ episode }) => episode!.part === file.episode!.part)!;
      if (first === file || file.problems.some(({ name }) => name === "duplicate-episodes")) continue;
      file.problems = [...file.problems, {
        name: "duplicate-episodes",
        detail: `the same episode as ${basename(first.path)}`,
      }];
    }
  }
}

function markUnusual(files: readonly ReportedFile[]): void {
  if (files.length < USUAL.episodes) return;
  const tracksOf = ({ audio, subtitles }: ReportedFile): string =>
    `audio ${audio || "none"}, subtitles ${subtitles || "none"}`;
  const [usual] = [...Map.groupBy(files, tracksOf)].find(([, same]) => same.length >= USUAL.share * files.length) ?? [];
  const lengthOf = ({ duration, episode }: ReportedFile): number | null =>
    episode!.part || !duration ? null : duration / episode!.episodes.length;
  const lengths = files.flatMap((file) => lengthOf(file) ?? []).sort((a, b) => a - b);
  const median = lengths.length < USUAL.episodes ? NaN : lengths[lengths.length >> 1]!;
  for (const file of files) {
    if (usual && tracksOf(file) !== usual) {
      file.problems = [...file.problems, {
        name: "unusual-tracks",
        detail: `${tracksOf(file)}; the others have ${usual}`,
      }];
    }
    // Two short episodes often share one usual length.
    const fits = (length: number): boolean => !(length < LENGTH.shortest * median || length > LENGTH.longest * median);
    if (!fits(lengthOf(file) ?? median) && !(file.episode!.episodes.length > 1 && fits(file.duration!))) {
      const detail = `${formatClock(file.duration!)} long; the others are about ${formatClock(median)}`;
      file.problems = [...file.problems, { name: "unusual-length", detail }];
    }
  }
}
