/** What differs from one part's header to the next. Times are in nanoseconds. */

import { basename } from "node:path";
import { FfxError } from "../../model/error.ts";
import { parseLanguage, spellLanguage } from "../../model/language.ts";
import { ALL_TRACKS, CHAPTERS_ID, type MuxRequest } from "../../model/mux/request.ts";
import type { Sync } from "../../model/mux/values.ts";
import { chapterUids } from "../chapters.ts";
import { withStatistics } from "../edit/tags.ts";
import { type Header, timestampScale, trackEntries, withSections } from "../header.ts";
import { ID } from "../schema.ts";
import { statisticsTags } from "../statistics.ts";
import { keepTargets, retargetTags, withoutStatistics } from "../tags.ts";
import {
  appendChildren,
  decodeText,
  type Element,
  Leaf,
  leaves,
  type Master,
  master,
  numberOf,
  uidOf,
  withChildren,
} from "../tree.ts";
import { chaptersWithin, generatedName, joinChapters, moveChapters, NO_CHAPTERS, plainChapters } from "./chapters.ts";
import type { Attached, Composition } from "./header.ts";
import { chainStarts } from "./inputs.ts";
import type { WrittenPart } from "./split.ts";

export interface Blueprint extends Composition {
  /** From `composeHeader`. */
  readonly header: Header;
  readonly attachments: readonly Attached[];
}

/** Where each input starts, by its position on the command line. */
export type Offsets = ReadonlyMap<number, number>;

type Spelling = (tag: string) => string | null;

interface SegmentUids {
  readonly own: Uint8Array;
  readonly previous: Uint8Array | null;
  readonly next: Uint8Array | null;
}

/** The Matroska reader would not accept more. */
const MAX_GENERATED_CHAPTERS = 10_000;
const IETF_ELEMENTS = new Set([ID.LanguageIETF, ID.ChapLanguageIETF, ID.TagLanguageIETF, ID.EditionLanguageIETF]);

/** Times are on the merged timeline. Each file adds its own editions, and the files appended to it continue them. */
export function mergedChapters({ request, inputs, sides }: Composition, offsets: Offsets): Master {
  const starts = chainStarts(inputs);
  const chains = new Map<number, Master>();
  for (const [file, { header, options }] of inputs.entries()) {
    const offset = offsets.get(file);
    if (options.noChapters || offset === undefined) continue;
    const syncOf = (wanted: number): Sync | undefined =>
      options.tracks.findLast(({ id, settings }) => id === wanted && settings.sync)?.settings.sync;
    const synced = moveChapters(header.chapters, syncOf(CHAPTERS_ID) ?? syncOf(ALL_TRACKS));
    const moved = moveChapters(synced, { delay: offset, stretch: 1 });
    chains.set(starts[file]!, joinChapters(chains.get(starts[file]!) ?? NO_CHAPTERS, moved, "position"));
  }
  const given = moveChapters(sides.chapters, request.chapterSync);
  return [...chains.values()].reduce((joined, chapters) => joinChapters(joined, chapters, "uid"), given);
}

/** The generated chapters that start in this part. Their numbers continue from the previous part. */
export function generatedChapters(
  { request, inputs, plans, header }: Blueprint,
  offsets: Offsets,
  { ranges, tallies }: Omit<WrittenPart, "path">,
): Master {
  const { generateChapters: mode, chapterNameTemplate = "Chapter <NUM:2>", chapterLanguage } = request;
  if (mode === undefined) return NO_CHAPTERS;
  const types = trackEntries(header).map((entry) => numberOf(entry, "TrackType") ?? Infinity);
  // TrackType ranks video before audio, and that before the rest.
  const reference = types.indexOf(Math.min(...types));
  const files = plans[reference]!.flatMap(({ file }) =>
    offsets.has(file) ? { start: offsets.get(file)!, name: basename(inputs[file]!.options.path) } : []
  );
  const list = ranges.flatMap(({ from, to, shift, elapsed }) => {
    const end = Math.min(to, tallies[reference]!.end + shift);
    const marks = mode === "when-appending"
      ? files.map(({ start }, at) => ({ number: at + 1, time: start })).filter(({ time }) => time >= from && time < end)
      : multiples(mode, elapsed, elapsed + end - from).map((at) => ({
        number: at + 1,
        time: at * mode - elapsed + from,
      }));
    return marks.map(({ number, time }) => {
      const fileName = files.findLast(({ start }) => start <= time)?.name ?? "";
      return { start: time - shift, name: generatedName(chapterNameTemplate, number, time - shift, fileName) };
    });
  });
  return plainChapters(list, chapterLanguage);
}

function multiples(step: number, from: number, to: number): number[] {
  const [first, end] = [Math.ceil(from / step), Math.ceil(Math.round(to) / step)];
  if (end - first <= MAX_GENERATED_CHAPTERS) return Array.from({ length: end - first }, (_, at) => first + at);
  throw new FfxError(`that interval makes over ${MAX_GENERATED_CHAPTERS} chapters`, { hint: "use a longer interval" });
}

export function partHeader(
  blueprint: Blueprint,
  offsets: Offsets,
  part: Omit<WrittenPart, "path">,
  isFirst: boolean,
  { own, previous, next }: SegmentUids,
): Header {
  const { header, request } = blueprint;
  const merged = mergedChapters(blueprint, offsets);
  const generated = generatedChapters(blueprint, offsets, part);
  const end = Math.max(...part.tallies.map((tally) => tally.end));
  // Chapters after the last frame are dropped only when splitting.
  const ranges = part.ranges.map((range) =>
    request.split && range.to === Infinity && end > 0 ? { ...range, to: end + range.shift } : range
  );
  const chapters = joinChapters(chaptersWithin(merged, ranges), generated, "position");
  const gone = new Set(chapterUids(merged)).difference(new Set(chapterUids(chapters)));
  const attached = blueprint.attachments.flatMap(({ element, once }) => isFirst || !once ? element : []);
  const tags = keepTargets(
    retargetTags(header.tags, "TagChapterUID", (uid) => gone.has(uid) ? null : uid),
    "TagAttachmentUID",
    attached.map((element) => uidOf(element, "FileUID")),
  );
  const links = header.docType === "webm" ? [] : leaves({ SegmentUUID: own, PrevUUID: previous, NextUUID: next });
  const info = appendChildren(header.info, links);
  const complete = withSections(header, { info, chapters, tags, attachments: master("Attachments", attached) });
  const hasStatistics = !request.noStatistics && header.docType !== "webm";
  const measured = hasStatistics ? withTallies(complete, part.tallies, request.seed === undefined) : complete;
  const spell = spellingOf(request);
  if (spell === null) return measured;
  return withSections(measured, {
    tracks: withLanguageTags(measured.tracks, spell),
    chapters: withLanguageTags(measured.chapters, spell),
    tags: withLanguageTags(measured.tags, spell),
  });
}

/** How to write each IETF language tag, if not as it is. Null from the function leaves the tag out. */
function spellingOf({ noLanguageIetf, languageForm = "canonical", inputs }: MuxRequest): Spelling | null {
  if (noLanguageIetf) return () => null;
  if (languageForm !== "off") return languageForm === "extlang" ? (tag) => spellLanguage(tag, "extlang") : null;
  const given = inputs.flatMap(({ tracks }) => tracks.flatMap(({ settings }) => settings.properties?.language ?? []));
  return (tag) => spellLanguage(given.findLast((text) => parseLanguage(text) === tag) ?? tag, "off");
}

/** Adds the statistics of each track in a separate Tag. */
function withTallies(header: Header, tallies: WrittenPart["tallies"], isDated: boolean): Header {
  const scale = timestampScale(header);
  const measured = trackEntries(header).map((entry) => {
    const { frames, bytes, start, end } = tallies[numberOf(entry, "TrackNumber")! - 1]!;
    const length = frames === 0 ? 0 : Math.round(end / scale) - Math.round(start / scale);
    const tags = statisticsTags(frames, Math.round(bytes), length * scale);
    return isDated ? tags : Object.fromEntries(Object.entries(tags).filter(([name]) => !name.includes("DATE")));
  });
  const { tags } = withStatistics(withSections(header, { tags: master("Tags") }), measured);
  return withSections(header, { tags: appendChildren(withoutStatistics(header.tags), tags.children) });
}

function withLanguageTags(parent: Master, spell: Spelling): Master {
  return withChildren(
    parent,
    parent.children.flatMap((child): Element | Element[] => {
      if (child.kind === "master") return withLanguageTags(child, spell);
      const tag = child.kind === "leaf" && IETF_ELEMENTS.has(child.id) ? spell(decodeText(child.data)) : undefined;
      return tag === undefined ? child : tag === null ? [] : new Leaf(child.id, new TextEncoder().encode(tag));
    }),
  );
}
