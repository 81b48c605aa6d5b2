import { basename } from "node:path";
import { languageName, storedLanguage } from "../../model/language.ts";
import type { LibraryReport, ProblemGroup, Share } from "../../model/library-report.ts";
import { formatBytes } from "../../model/units.ts";
import type { Totals } from "../../plan/totals.ts";
import { label, uiLanguage } from "../labels.ts";
import { paint, safe, terminalWidth } from "../terminal.ts";
import { totalsLines } from "../totals-text.ts";
import { pad, truncate } from "../width.ts";

export interface Chart {
  readonly title: string;
  /** `length` is the share of the longest bar. */
  readonly bars: readonly { readonly name: string; readonly length: number; readonly value: string }[];
}

const [ROWS, EXAMPLES, NAME_WIDTH, BAR_WIDTH] = [5, 2, 28, 24];

export function headline({ files, bytes, duration, shares }: LibraryReport): string {
  const hours = (duration / 3600).toFixed(duration < 36_000 ? 1 : 0);
  return label("report.headline", { files: files.length, size: formatBytes(bytes), hours, shows: shares.shows.length });
}

/** Each chart has at most `rows` bars, and says how many it leaves out. */
export function chartsOf({ shares }: LibraryReport, rows: number): Chart[] {
  return (Object.keys(shares) as (keyof typeof shares)[]).filter((key) => shares[key].length > 0).map((key) => {
    const [all, isLanguage] = [shares[key], key.endsWith("Languages")];
    const amount = ({ files, bytes }: Share): number => isLanguage ? files : bytes;
    const nameOf = ({ name }: Share): string =>
      !isLanguage
        ? name
        : name === "und"
        ? label("field.noLanguage")
        : languageName(storedLanguage(name) ?? name, uiLanguage());
    return {
      title: label(`report.${key}`) + (all.length > rows ? ` (${label("report.top", { rows, all: all.length })})` : ""),
      bars: all.slice(0, rows).map((share) => ({
        name: nameOf(share),
        length: amount(share) / (amount(all[0]!) || 1),
        value: isLanguage ? `${share.files}` : formatBytes(share.bytes),
      })),
    };
  });
}

export function exampleOf({ name }: ProblemGroup, { path, detail }: ProblemGroup["items"][number]): string {
  return name === "missing-episodes" ? detail : `${basename(path)}: ${detail}`;
}

export function reportLines(report: LibraryReport, totals: Totals): string[] {
  const [width, bold] = [terminalWidth(), (text: string) => paint("stdout", "bold", text)];
  const barWidth = Math.max(4, Math.min(BAR_WIDTH, width - NAME_WIDTH - 14));
  const charts = chartsOf(report, ROWS).flatMap(({ title, bars }) => [
    bold(title),
    ...bars.map(({ name, length, value }) => {
      const bar = paint("stdout", "cyan", "█".repeat(Math.round(length * barWidth)) || "▏");
      return `  ${pad(truncate(safe(name), NAME_WIDTH), NAME_WIDTH)} ${pad(value, 9, "left")} ${bar}`;
    }),
  ]);
  const problems = report.problems.flatMap((group) => [
    `${paint("stdout", "yellow", `${group.items.length}`)} ${bold(label(`problem.${group.name}`))}`,
    ...group.items.slice(0, EXAMPLES).map((item) => truncate(`  ${safe(exampleOf(group, item))}`, width)),
    `  ${paint("stdout", "dim", label(`advice.${group.name}`))} ${safe(group.fix)}`,
  ]);
  const isCut = report.problems.some(({ items }) => items.length > EXAMPLES);
  const ending = [...totalsLines(totals), ...isCut ? [label("report.more")] : []];
  return [
    bold(headline(report)),
    "",
    ...charts,
    "",
    ...problems.length > 0 ? problems : [label("report.fine")],
    ...ending.length > 0 ? ["", ...ending] : [],
  ];
}

export function reportJson({ files, bytes, duration, shares, problems }: LibraryReport, totals: Totals): object {
  return {
    files: files.length,
    bytes,
    duration,
    problems: Object.fromEntries(problems.map(({ name, items }) => [name, items.length])),
    reclaimableBytes: totals.freedBytes,
    changes: totals.changes,
    routes: totals.routes,
    ...shares,
    details: Object.fromEntries(problems.map(({ name, fix, items }) => [name, { fix, items }])),
  };
}
