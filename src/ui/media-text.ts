import type { Episode, Numbering } from "../model/episode/episode.ts";
import type { ParsedName } from "../model/episode/title.ts";
import { withYear } from "../model/rules/answer.ts";
import { iso639 } from "../model/language.ts";
import type { Media, Tags, Track, TrackLabels } from "../model/media.ts";
import type { Policy } from "../model/rules/policy.ts";
import type { TrackStatistics } from "../model/statistics.ts";
import { formatClock } from "../model/time.ts";
import { formatBytes, formatDuration } from "../model/units.ts";
import { describeDifference, type Difference } from "../plan/differences.ts";
import { describeNumbering } from "../plan/names/names.ts";
import { withoutStaleTags } from "../plan/tags.ts";
import { label } from "./labels.ts";
import { type Column, tableLines } from "./table.ts";
import { paint, safe, terminalWidth } from "./terminal.ts";
import { truncate } from "./width.ts";

export function mediaLines(media: Media): string[] {
  const { chapters, tags, tracks } = media;
  return [
    ...headingLines(media),
    ...trackTable(media),
    ...section(label("section.tags"), [
      ...tagLines("", tags),
      // Statistics tags would hide the tags that people care about. They are in the JSON.
      ...tracks.flatMap((track) =>
        tagLines(`${label("track", { index: track.index })}: `, withoutStaleTags(track.tags, false))
      ),
    ]),
    ...section(
      label("section.chapters"),
      chapters.map(({ start, title }, at) =>
        `${String(at + 1).padStart(2)}  ${formatClock(start).padStart(7)}  ${title ?? ""}`
      ),
    ),
  ];
}

export function episodeLines(
  episode: Episode,
  policies: readonly Policy[],
  differences: readonly Difference[],
): string[] {
  const found = differences.length > 0 ? differences.map(describeDifference) : [label("none")];
  return [
    ...section(label("section.episode"), episode.show || episode.numbering.source ? [episodeText(episode)] : []),
    ...section(label("section.policy"), policies.map(({ folder }) => folder)),
    ...episode.pattern || policies.length > 0 ? section(label("section.differences"), found, Infinity) : [],
  ];
}

export function episodeText({ show, pattern, numbering }: Episode): string {
  return [
    numberingText(numbering),
    show && `${show.name} (${show.id})`,
    pattern && label("pattern", { id: pattern.id }),
  ].filter(Boolean).join(", ");
}

/** A file of a stored show is described by that show, and any other by its name. */
export function nameText(episode: Episode, parsed: Pick<ParsedName, "kind" | "title" | "year" | "edition">): string {
  const { kind, title, year, edition } = parsed;
  if (episode.show || kind === null || title === null) return episodeText(episode);
  const name = withYear({ name: title, year });
  return (kind === "movie" ? [label("kind.movie"), name, edition] : [episodeText(episode), name]).filter(Boolean).join(
    ", ",
  );
}

export function numberingText(numbering: Numbering): string {
  const numbers = describeNumbering({ ...numbering, shiftedBy: null }).replaceAll("unknown", label("unknown"));
  return numbering.shiftedBy ? `${numbers} (${label(`shiftedBy.${numbering.shiftedBy}`)})` : numbers;
}

export function statisticsLines(media: Media, statistics: readonly TrackStatistics[]): string[] {
  const numbers = (["frames", "bytes", "duration", "bitRate"] as const).map((key): Column => ({
    heading: label(`heading.${key}`),
    align: "right",
  }));
  const rows = media.tracks.map((track, position) => {
    const { frames = 0, bytes = 0, duration = null, bitRate = null } = statistics[position] ?? {};
    const rate = bitRate === null ? "" : `${(bitRate / 1000).toFixed(bitRate < 10_000 ? 1 : 0)} kb/s`;
    return [
      ...trackCells(track),
      String(frames),
      String(bytes),
      duration === null ? "" : formatDuration(duration),
      rate,
    ];
  });
  return [...headingLines(media), ...tableLines([...trackColumns(), ...numbers], rows)];
}

function headingLines({ path, container, size, duration, title }: Media): string[] {
  const facts = [container, formatBytes(size), duration && formatDuration(duration), title && JSON.stringify(title)];
  return [paint("stdout", "cyan", safe(path)), truncate(safe(facts.filter(Boolean).join(", ")), terminalWidth())];
}

function trackColumns(): Column[] {
  return [{ heading: "#", align: "right" }, { heading: label("heading.type") }, { heading: label("heading.codec") }];
}

/** The commonly used names, which also fit the column. */
const SHORT_CODECS: Readonly<Record<string, string>> = {
  hdmv_pgs_subtitle: "pgs",
  dvd_subtitle: "vobsub",
  dvb_subtitle: "dvbsub",
};

function trackCells({ index, type, codec }: Track): string[] {
  return [String(index), label(`type.${type}`), SHORT_CODECS[codec ?? ""] ?? codec ?? "?"];
}

function labelColumns(flagsShrink: boolean): Column[] {
  return [
    ...trackColumns(),
    { heading: label("heading.details") },
    { heading: label("heading.language") },
    { heading: label("heading.title"), shrinks: true },
    { heading: label("heading.flags"), shrinks: flagsShrink },
  ];
}

function labelCells(track: Track, flags: string): string[] {
  return [...trackCells(track), details(track), languageCell(track.language), track.title ?? "", flags];
}

/** With exactly one line for each track. */
export function trackRowTable(tracks: readonly Track[], width: number): string[] {
  return tableLines(labelColumns(true), tracks.map((track) => labelCells(track, track.flags.join(", "))), width);
}

export function labelsCell({ language, title, flags }: TrackLabels): string {
  return [languageCell(language), title && JSON.stringify(title), ...flags].filter(Boolean).join(" ");
}

export function trackSummary(track: Track): string {
  return [...trackCells(track), labelsCell(track)].join(" ");
}

function trackTable({ tracks, attachments }: Media): string[] {
  const trackRows = tracks.flatMap((track) => {
    const [flags = "", ...more] = flagLines(track);
    const row = labelCells(track, flags);
    return [row, ...more.map((line) => [...row.slice(1).fill(""), line])];
  });
  const attachmentRows = attachments.map((
    { name, format, size },
  ) => ["", label("type.attachment"), format ?? "?", size === null ? "" : formatBytes(size), "", name]);
  return tableLines(labelColumns(false), [...trackRows, ...attachmentRows]);
}

const FLAGS_WIDTH = 20;

function flagLines({ flags }: Track): string[] {
  return flags.reduce((lines: string[], flag) => {
    const joined = `${lines.at(-1)}, ${flag}`;
    return lines.length > 0 && joined.length <= FLAGS_WIDTH ? lines.with(-1, joined) : [...lines, flag];
  }, []);
}

export function languageCell(language: string | null): string {
  return language?.includes("-") || (language && language.length > 2) ? language : iso639(language);
}

function details({ width, height, channels, sampleRate }: Track): string {
  if (width && height) return `${width}x${height}`;
  return [channels && `${channels} ch`, sampleRate && `${sampleRate / 1000} kHz`].filter(Boolean).join(" ");
}

function tagLines(prefix: string, tags: Tags): string[] {
  return Object.entries(tags).map(([name, value]) => `${prefix}${name} = ${value}`);
}

function section(heading: string, lines: readonly string[], width = terminalWidth()): string[] {
  return lines.length === 0
    ? []
    : [paint("stdout", "bold", heading), ...lines.map((line) => truncate(`  ${safe(line)}`, width))];
}
