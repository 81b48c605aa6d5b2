import { iso6392 } from "iso-639-2";
import { print, printJson } from "../../ui/terminal.ts";

const HEADINGS = ["English language name", "ISO 639-3 code", "ISO 639-2 code", "ISO 639-1 code"];

/** In mkvmerge's format, which other programs parse. Like mkvmerge, it repeats the ISO 639-2 code in the second column. */
export function listLanguages(json: boolean): number {
  const languages = iso6392.filter(({ iso6392B: code }) => code.length === 3).toSorted((a, b) =>
    a.name < b.name ? -1 : 1
  );
  if (json) {
    for (const { name, iso6392B, iso6391 = null } of languages) {
      printJson({ name, code: iso6392B, tag: iso6391 ?? iso6392B });
    }
    return 0;
  }
  const rows = [HEADINGS, ...languages.map(({ name, iso6392B, iso6391 = "" }) => [name, iso6392B, iso6392B, iso6391])];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | "));
  print(lines.toSpliced(1, 0, widths.map((width) => "-".repeat(width)).join("-+-")).join("\n"));
  return 0;
}
