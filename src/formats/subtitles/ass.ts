/** ASS and SSA. Only the events are rewritten; styles, fonts and comments pass through. */

import { lineError } from "../text/line-error.ts";
import { type CleanSubtitles, noCuesError, omissionNotices } from "./report.ts";
import { formatAssTime, parseTime } from "./time.ts";

/** ffmpeg and Matroska assume this order, whatever the Format line says. SSA has Marked in the place of Layer. */
const FIELDS = ["Layer", "Start", "End", "Style", "Name", "MarginL", "MarginR", "MarginV", "Effect", "Text"];
const DEFAULTS: Readonly<Record<string, string>> = {
  Layer: "0",
  Style: "Default",
  MarginL: "0",
  MarginR: "0",
  MarginV: "0",
};
const OTHER_NAMES: Readonly<Record<string, string>> = { marked: "layer", actor: "name" };

/** ffmpeg's decoder matches these in their exact letter case. */
const SECTIONS = ["[Script Info]", "[V4+ Styles]", "[V4 Styles]", "[Events]"];

export function cleanAss(lines: readonly string[], path: string): CleanSubtitles {
  const head: string[] = [];
  const events: string[] = [];
  const unshown: number[] = [];
  let format = FIELDS.map((name) => name.toLowerCase());
  let [cues, inEvents] = [0, false];
  for (const [index, line] of lines.entries()) {
    const [, key = "", value = ""] = /^(\w+)\s*:\s*(.*)$/s.exec(line) ?? [];
    const kind = key.toLowerCase();
    const section = SECTIONS.find((name) => name.toLowerCase() === line.trimEnd().toLowerCase());
    if (line.startsWith("[")) inEvents = section === "[Events]";
    if (kind === "dialogue") {
      const { fields, shown } = parseEvent(value, format, path, index + 1);
      events.push(`${shown ? "Dialogue" : "Comment"}: ${fields}`);
      if (shown) cues++;
      else unshown.push(index + 1);
    } else if (kind === "format" && /\bstart\b/i.test(value)) {
      format = value.toLowerCase().split(",").map((name) => OTHER_NAMES[name.trim()] ?? name.trim());
    } else if (!inEvents) head.push(section ?? line);
    else if (/^(comment|picture|sound|movie|command)$/.test(kind) || /^[;!]/.test(line)) events.push(line);
    else if (line !== "" && !section) throw lineError(path, index + 1, 'expected "Dialogue:" or "Comment:"');
  }
  if (events.length === 0 && !head.includes("[Script Info]")) throw noCuesError(path, "ass");
  const names = head.includes("[V4 Styles]") ? FIELDS.with(0, "Marked") : FIELDS;
  const header = ["[Script Info]", ...head.filter((line) => line !== "[Script Info]")].join("\n").trimEnd();
  return {
    text: [header, "", "[Events]", `Format: ${names.join(", ")}`, ...events, ""].join("\n"),
    cues,
    notices: omissionNotices({ "events without text or duration": unshown }),
  };
}

function parseEvent(
  value: string,
  format: readonly string[],
  path: string,
  line: number,
): { fields: string; shown: boolean } {
  const parts = value.split(",");
  if (parts.length < format.length || format.at(-1) !== "text") {
    throw lineError(path, line, `expected the ${format.length} fields of the Format line, with Text last`);
  }
  const field = (name: string): string => parts[format.indexOf(name.toLowerCase())]?.trim() || (DEFAULTS[name] ?? "");
  const [start = 0, end = 0] = ["Start", "End"].map((name) => {
    const time = parseTime(field(name));
    if (time === null) throw lineError(path, line, `expected a time such as 0:01:02.50 for ${name}`);
    return Math.round(time / 10) * 10;
  });
  const times = [start, end].map(formatAssTime);
  const text = parts.slice(format.length - 1).join(",");
  const shown = end > start && text.replace(/\{[^{}]*\}|\\[Nn]/g, "").trim() !== "";
  return { fields: [field("Layer"), ...times, ...FIELDS.slice(3, -1).map(field), text].join(","), shown };
}
