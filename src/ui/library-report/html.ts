/** The report as one page. All text is JSON data, which the page's script shows as text and never as markup. */
import { createHash } from "node:crypto";
import { type LibraryReport, PROBLEMS } from "../../model/library-report.ts";
import { indicator } from "../../plan/names/names.ts";
import type { Totals } from "../../plan/totals.ts";
import { label, uiLanguage } from "../labels.ts";
import { totalsLines } from "../totals-text.ts";
import { PAGE_SCRIPT } from "./page-script.ts";
import { PAGE_STYLE } from "./page-style.ts";
import { chartsOf, exampleOf, headline } from "./text.ts";

/** How a report starts. Such a file may be overwritten without a question. */
export const REPORT_START = "<!doctype html>\n<!-- ffx report -->\n";

const [CHART_ROWS, EXAMPLES, ROWS_PER_PIECE] = [8, 3, 500];
const WORDS = [
  "title",
  "problems",
  "fine",
  "seasons",
  "files",
  "search",
  "all",
  "showMore",
  "absolute",
  "ok",
  "fixable",
  "review",
  "broken",
  "missing",
] as const;
const COLUMNS = ["file", "size", "length", "codec", "resolution", "audio", "subtitles", "problems"] as const;

/** In pieces, so that the page of a large library is never in memory as a whole. */
export function* reportPage(report: LibraryReport, totals: Totals): Generator<string> {
  const positions = new Map(report.files.map((file, at) => [file, at]));
  const data = {
    words: Object.fromEntries(WORDS.map((word) => [word, label(`page.${word}`)])),
    columns: COLUMNS.map((column) => label(`column.${column}`)),
    headline: headline(report),
    totals: totalsLines(totals),
    charts: chartsOf(report, CHART_ROWS),
    problemNames: PROBLEMS,
    problems: report.problems.map((group) => ({
      kind: PROBLEMS.indexOf(group.name),
      title: label(`problem.${group.name}`),
      count: group.items.length,
      examples: group.items.slice(0, EXAMPLES).map((item) => exampleOf(group, item)),
      advice: label(`advice.${group.name}`),
      fix: group.fix,
    })),
  };
  const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  yield `${REPORT_START}<html lang="${uiLanguage()}">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${hash(PAGE_STYLE)}; script-src ${
    hash(PAGE_SCRIPT)
  }">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${label("page.title")}</title>
<style>${PAGE_STYLE}</style>
<body>
<noscript>${label("page.noScript")}</noscript>
<script type="application/json" id="data">${json(data).slice(0, -1)}`;
  // Arrays, because key names would double the size of a large report.
  yield* list(
    "files",
    report.files,
    ({ path, size, duration, codec, resolution, audio, subtitles, problems, episode }) => [
      ...[path, size, Math.round(duration ?? 0), codec ?? "", resolution ?? "", audio, subtitles],
      problems.map(({ name, detail }) => [PROBLEMS.indexOf(name), detail]),
      episode ? `${episode.show} ${indicator(episode)}` : "",
    ],
  );
  yield* list("seasons", report.seasons, ({ show, season, episodes }) => [
    show,
    season,
    [...episodes].map(([number, files]) => [number, ...files.map((file) => positions.get(file))]),
  ]);
  yield `}</script>
<script>${PAGE_SCRIPT}</script>
</html>
`;
}

function json(value: unknown): string {
  return JSON.stringify(value).replaceAll("<", "\\u003c");
}

/** A further property of a JSON object. */
function* list<Item>(name: string, items: readonly Item[], rowOf: (item: Item) => unknown): Generator<string> {
  yield `,"${name}":[`;
  for (let at = 0; at < items.length; at += ROWS_PER_PIECE) {
    yield (at > 0 ? "," : "") + json(items.slice(at, at + ROWS_PER_PIECE).map(rowOf)).slice(1, -1);
  }
  yield "]";
}
