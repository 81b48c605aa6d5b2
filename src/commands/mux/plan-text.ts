/** What a dry run of `mux` prints. */

import { kindOf } from "../../matroska/edit/select.ts";
import { labelsOf } from "../../matroska/labels.ts";
import { topChapters } from "../../matroska/mux/chapters.ts";
import { trackAt } from "../../matroska/mux/inputs.ts";
import { type Blueprint, mergedChapters } from "../../matroska/mux/part-header.ts";
import { mastersOf, textOf } from "../../matroska/tree.ts";
import { formatNanoseconds } from "../../model/exchange.ts";
import type { CutAction, Split } from "../../model/mux/split.ts";

const ACTIONS: Readonly<Record<CutAction, string>> = {
  new: "start a file",
  skip: "skip what follows",
  join: "continue in the same file",
};

export function planLines(blueprint: Blueprint): string[] {
  const { request: { split, generateChapters }, inputs, plans, header, attachments } = blueprint;
  const entries = mastersOf(header.tracks, "TrackEntry");
  const { title, tracks } = labelsOf(header, entries);
  const chapters = topChapters(mergedChapters(blueprint, new Map(inputs.map((_, file) => [file, 0])))).length;
  return [
    ...title === null ? [] : [`title: ${title}`],
    ...plans.map((plan, index) => {
      const { language, title, flags } = tracks[index]!;
      const what = [kindOf(entries[index]!), trackAt(inputs, plan[0]).codec, language, title && `"${title}"`, ...flags];
      const from = plan.map(({ file, id }) => `track ${id} of ${inputs[file]!.options.path}`).join(" + ");
      return `track ${index}: ${what.filter(Boolean).join(" ")}, from ${from}`;
    }),
    ...chapters > 0 || generateChapters
      ? [`chapters: ${chapters}${generateChapters ? ", and generated ones" : ""}`]
      : [],
    ...attachments.map(({ element }) => `attachment: ${textOf(element, "FileName")}`),
    ...split ? splitLines(split).map((line) => `at the first key frame ${line}`) : [],
  ];
}

function splitLines(split: Split): string[] {
  const clock = (time: number): string => formatNanoseconds(BigInt(time)).slice(0, -6);
  if (split.by === "chapter") {
    return [`from ${split.numbers === "all" ? "each chapter" : `chapter ${split.numbers.join(", ")}`}: ${ACTIONS.new}`];
  }
  if ("every" in split) {
    return [`after every ${split.by === "bytes" ? `${split.every} bytes` : clock(split.every)}: ${ACTIONS.new}`];
  }
  return split.points.filter(({ at }) => at < Infinity)
    .map(({ at, action }) => `from ${split.by === "time" ? clock(at) : `frame ${at}`}: ${ACTIONS[action]}`);
}
