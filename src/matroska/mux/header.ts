/** The header that all parts of a mux share. */

import { type EditAction, parseTrackSelector, setProperty } from "../../model/edit.ts";
import { FfxError } from "../../model/error.ts";
import type { ExchangeNode } from "../../model/exchange.ts";
import { type MuxRequest, settingsOf, type TrackSettings, writesWebm } from "../../model/mux/request.ts";
import type { Finding } from "../../model/plan.ts";
import { randomUid } from "../../model/random.ts";
import { chapterUids } from "../chapters.ts";
import { applyEdits } from "../edit/edit.ts";
import { PROPERTIES } from "../edit/properties.ts";
import { dataSize } from "../encode.ts";
import { tagsFrom } from "../exchange.ts";
import { type DocType, type Header, timestampScale, trackType, withSections } from "../header.ts";
import { statedLanguage } from "../labels.ts";
import { withLanguage } from "../relabel.ts";
import { keepTargets, retargetTags, withoutStatistics } from "../tags.ts";
import {
  appendChildren,
  childOf,
  leaf,
  leaves,
  type Master,
  master,
  masterOf,
  mastersOf,
  numberOf,
  textOf,
  uidOf,
  updateMaster,
  withValue,
} from "../tree.ts";
import { DATE_EPOCH } from "../values.ts";
import { NO_CHAPTERS } from "./chapters.ts";
import { sameCompression, withCompression } from "./compression.ts";
import { isSelected, languageOf, type MuxInput, trackAt, type TrackPlan } from "./inputs.ts";

/** The content of the chapter, tag and attachment files that the options specify. */
export interface SideFiles {
  readonly chapters: Master;
  /** From a cue sheet. They go to the first audio track. */
  readonly chapterTags: readonly ExchangeNode[];
  /** From a cue sheet too. */
  readonly title: string | null;
  /** By path. */
  readonly tags: ReadonlyMap<string, readonly ExchangeNode[]>;
  readonly attachments: readonly Attached[];
}

export interface Attached {
  readonly element: Master;
  /** Whether it is attached to the first part only. */
  readonly once: boolean;
}

export interface Composition {
  readonly request: MuxRequest;
  readonly inputs: readonly MuxInput[];
  readonly plans: readonly TrackPlan[];
  readonly sides: SideFiles;
}

const MILLISECOND = 1e6;

/** Has no chapters or attachments, which differ between parts. There is one track per plan, numbered from 1. */
export function composeHeader(composition: Composition): Header {
  const { request, inputs, plans } = composition;
  const docType = writesWebm(request) ? "webm" : "matroska";
  const uids = new Set<bigint | null>([null]);
  const entries = plans.map((plan, index) => {
    const entry = withValue(entryOf(inputs, plan, docType), "TrackNumber", index + 1);
    const own = uidOf(entry, "TrackUID");
    const uid = uids.has(own) || inputs[plan[0].file]!.options.regeneratesUids ? randomUid() : own;
    uids.add(uid);
    return withValue(entry, "TrackUID", uid);
  });
  const header: Header = {
    docType,
    info: infoOf(composition, entries),
    tracks: master("Tracks", entries),
    tags: master("Tags", inputs.flatMap((_, file) => inheritedTags(composition, file, entries))),
    chapters: NO_CHAPTERS,
    attachments: master("Attachments"),
  };
  const edited = applyEdits(header, [
    ...request.title === undefined ? [] : [setProperty(null, "title", request.title)],
    ...entries.flatMap((entry, index) => trackEdits(composition, entry, index)),
  ]).header;
  return withSections(edited, { tags: appendChildren(edited.tags, addedTags(composition, entries)) });
}

function entryOf(inputs: readonly MuxInput[], plan: TrackPlan, docType: DocType): Master {
  const entries = plan.map((address) => trackAt(inputs, address).entry);
  const [first, { compression }] = [entries[0]!, settingsOf(inputs[plan[0].file]!.options, plan[0].id)];
  const keepsCompression = docType !== "webm" && entries.every((each) => sameCompression(first, each));
  const packed = keepsCompression && !compression ? first : withCompression(first, compression ?? "none");
  const mayLace = entries.some((each) => numberOf(each, "FlagLacing"));
  const labelled = childOf(first, "LanguageIETF") ? packed : withLanguage(packed, statedLanguage(first), docType);
  return mayLace ? withValue(labelled, "FlagLacing", null) : labelled;
}

function infoOf({ request, inputs, plans, sides }: Composition, entries: readonly Master[]): Master {
  const finest = Math.min(MILLISECOND, ...plans.flat().map(({ file }) => timestampScale(inputs[file]!.header)));
  const { timestampScale: scale = entries.some((entry) => trackType(entry) === "video") ? MILLISECOND : finest } =
    request;
  const date = request.date ?? (request.noDate || request.seed !== undefined ? null : Date.now());
  return master(
    "Info",
    leaves({
      TimestampScale: scale === "finest" ? finest : scale,
      MuxingApp: "ffx",
      WritingApp: "ffx",
      DateUTC: date === null ? null : BigInt(Math.floor((date - DATE_EPOCH) / 1000)) * 1_000_000_000n,
      Title: sides.title ?? inputs.map(({ header }) => textOf(header.info, "Title")).find(Boolean) ?? null,
    }),
  );
}

/** An appended track uses the tags of the track that it continues. */
function inheritedTags({ inputs, plans }: Composition, file: number, entries: readonly Master[]): Master[] {
  const input = inputs[file]!;
  const { selections, noGlobalTags, noChapters } = input.options;
  const newUids = new Map(plans.flatMap(([first], index) => {
    const track = trackAt(inputs, first);
    const keeps = first.file === file && isSelected(selections.tags, first.id, languageOf(input, track));
    return keeps ? [[uidOf(track.entry, "TrackUID"), uidOf(entries[index]!, "TrackUID")]] : [];
  }));
  let tags = retargetTags(withoutStatistics(input.header.tags), "TagTrackUID", (uid) => newUids.get(uid) ?? null);
  tags = keepTargets(tags, "TagChapterUID", noChapters ? [] : chapterUids(input.header.chapters));
  if (noChapters) tags = keepTargets(tags, "TagEditionUID", []);
  return mastersOf(tags, "Tag").filter((tag) => !noGlobalTags || uidOf(masterOf(tag, "Targets"), "TagTrackUID"));
}

function addedTags({ request, sides }: Composition, entries: readonly Master[]): Master[] {
  const audio = entries.find((entry) => trackType(entry) === "audio") ?? entries[0]!;
  const target = leaf("TagTrackUID", uidOf(audio, "TrackUID")!);
  return [
    ...tagsFrom((request.globalTagFiles ?? []).flatMap((path) => sides.tags.get(path) ?? [])),
    ...tagsFrom(sides.chapterTags).map((tag) => updateMaster(tag, "Targets", (each) => appendChildren(each, [target]))),
  ];
}

/** An option for all tracks skips tracks of the wrong type. For a single track, the wrong type is an error. */
function trackEdits({ inputs, plans, sides }: Composition, entry: Master, index: number): EditAction[] {
  const [{ file, id }] = plans[index]!;
  const { options } = inputs[file]!;
  const track = parseTrackSelector(`track:@${index + 1}`);
  const fits = (name: string): boolean =>
    ["track", trackType(entry)].includes(PROPERTIES.find((each) => each.name === name)!.owner);
  const own = settingsOf({ ...options, tracks: options.tracks.filter((each) => each.id === id) }, id);
  const unfit = Object.keys(propertiesOf(own, entry)).find((name) => !fits(name));
  if (unfit) {
    const hint = "ffx mux -i lists the track IDs";
    throw new FfxError(`track ${id} is ${trackType(entry)}, and has no ${unfit}`, { path: options.path, hint });
  }
  const settings = settingsOf(options, id);
  const tags = sides.tags.get(settings.tagFile ?? "");
  return [
    ...Object.entries(propertiesOf(settings, entry)).flatMap(([name, value]) =>
      fits(name) ? setProperty(track, name, value) : []
    ),
    ...tags ? [{ kind: "tags", scope: track, tags } as const] : [],
  ];
}

/** An aspect ratio enlarges one side of the picture, and never shrinks the other. */
function propertiesOf({ properties, aspect }: TrackSettings, entry: Master): Record<string, string | null> {
  const video = masterOf(entry, "Video");
  const [width, height] = [numberOf(video, "PixelWidth") || 1, numberOf(video, "PixelHeight") || 1];
  const ratio = aspect && aspect.ratio * (aspect.relative ? width / height : 1);
  const all = {
    ...ratio && {
      "display-width": String(Math.max(width, Math.round(height * ratio))),
      "display-height": String(Math.max(height, Math.round(width / ratio))),
    },
    ...properties,
  };
  return "display-width" in all ? { ...all, "display-unit": null } : all;
}

/** Keeps only the first attachment with the same name, size and description, such as a font in appended episodes. */
export function gatherAttachments({ request, inputs, sides }: Composition, findings: Finding[]): Attached[] {
  const inherited = inputs.flatMap(({ header, options }) =>
    mastersOf(header.attachments, "AttachedFile").flatMap((element, at) =>
      isSelected(options.selections.attachments, at + 1) ? { element, once: options.attachedOnce.includes(at + 1) } : []
    )
  );
  const distinct = new Map<string, Attached>();
  const uids = new Set<bigint | null>([null]);
  for (const { element, once } of [...sides.attachments, ...inherited]) {
    const body = childOf(element, "FileData");
    const size = body && dataSize(body);
    const key = JSON.stringify([textOf(element, "FileName"), textOf(element, "FileDescription"), size]);
    if (distinct.has(key)) continue;
    const own = uidOf(element, "FileUID");
    distinct.set(key, { element: uids.has(own) ? withValue(element, "FileUID", randomUid()) : element, once });
    uids.add(own);
  }
  if (!writesWebm(request) || distinct.size === 0) return [...distinct.values()];
  findings.push({ name: "attachments-dropped", detail: "WebM cannot hold attachments, so they are left out" });
  return [];
}
