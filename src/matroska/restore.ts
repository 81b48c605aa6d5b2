/** Restores the metadata that ffmpeg lost. `relabel` handles titles, languages and flags. */

import { randomUid } from "../model/random.ts";
import { chapterUids, cutChapters, type Window } from "./chapters.ts";
import { type Header, trackEntries, trackEntry, updateTrack, withSections } from "./header.ts";
import { definitionIn, type ElementName } from "./schema.ts";
import { changeFlatTags, flatTags, keepTargets, retargetTags, withoutStatistics } from "./tags.ts";
import {
  appendChildren,
  bytesOf,
  childOf,
  childrenOf,
  mapMasters,
  type Master,
  masterOf,
  mastersOf,
  numberOf,
  replaceChildren,
  uidOf,
  updateMaster,
  withChildren,
  withValue,
} from "./tree.ts";

export interface Origin {
  /** Null if the source is not Matroska. */
  readonly source: Header | null;
  /** One for each track of the output. */
  readonly tracks: readonly {
    readonly sourceIndex: number | null;
    readonly copied: boolean;
    /** The encode has rotated the frames. */
    readonly isTurned?: boolean;
  }[];
  /** The part of the source's timeline that the output holds. */
  readonly window: Window;
}

/** How other files, and their ordered chapters, refer to this one. */
const LINKS: readonly ElementName[] = [
  "SegmentUUID",
  "SegmentFilename",
  "SegmentFamily",
  "PrevUUID",
  "PrevFilename",
  "NextUUID",
  "NextFilename",
  "ChapterTranslate",
];

/** These hold for a track's content, however it is encoded. */
const CONTENT_VALUES: readonly ElementName[] = ["TrackTranslate", "TrackOperation", "AttachmentLink", "FlagOriginal"];
const SHOWING_VALUES: readonly ElementName[] = ["StereoMode", "AspectRatioType", "GammaValue", "Projection"];

/** The rest of a TrackEntry describes how ffmpeg stored the frames, so ffmpeg's values are kept. */
const TRACK_VALUES: readonly ElementName[] = [
  ...CONTENT_VALUES,
  "BlockAdditionMapping",
  "CodecName",
  "DefaultDuration",
  "DefaultDecodedFieldDuration",
];

/** These make sense only together. */
const GEOMETRY: readonly ElementName[] = [
  "PixelCropBottom",
  "PixelCropTop",
  "PixelCropLeft",
  "PixelCropRight",
  "DisplayWidth",
  "DisplayHeight",
  "DisplayUnit",
];

const VIDEO_VALUES: readonly ElementName[] = [...SHOWING_VALUES, "AlphaMode", "FlagInterlaced", "FieldOrder"];

const DOLBY_VISION = ["dvcC", "dvvC", "dvwC"];

/** WebM cannot hold attachments, so a WebM output gets none. */
export function restore(written: Header, from: Origin): Header {
  const { source, window } = from;
  const output = from.tracks.reduce(
    (header, { copied }, index) => copied ? header : updateTrack(header, index, withoutDolbyVision),
    written,
  );
  if (source === null) return output;
  const isMatroska = output.docType === "matroska";
  const links = isMatroska && window.duration === null ? LINKS : [];
  const restored = withSections(restoreTracks(output, source, from.tracks), {
    info: copyChildren(output.info, source.info, [...links, "DateUTC"]),
    chapters: source.chapters.children.length > 0 ? cutChapters(source.chapters, window) : output.chapters,
    attachments: isMatroska ? appendChildren(output.attachments, source.attachments.children) : output.attachments,
  });
  return withSections(restored, { tags: mergeTags(restored, source, from.tracks) });
}

/** ffmpeg 5.1 passes the source's configuration on to an encoded track, whose frames no longer have the data. */
function withoutDolbyVision(entry: Master): Master {
  return mapMasters(
    entry,
    "BlockAdditionMapping",
    (mapping) => DOLBY_VISION.includes(typeOf(mapping)) ? null : mapping,
  );
}

function typeOf(mapping: Master): string {
  return String.fromCharCode(...bytesOf(mapping, "BlockAddIDType")?.subarray(-4) ?? []);
}

/** Names what the source's header says, and neither ffmpeg nor `restore` can carry over. */
export function lostElements(output: Header, source: Header, origins: Origin["tracks"]): string[] {
  return origins.flatMap(({ sourceIndex }, index) => {
    if (sourceIndex === null) return [];
    const [was, is] = [trackEntry(source, sourceIndex), trackEntry(output, index)];
    const hasAlpha = (entry: Master): boolean => Boolean(numberOf(masterOf(entry, "Video"), "AlphaMode"));
    const hasSecondEye = (entry: Master): boolean =>
      mastersOf(entry, "BlockAdditionMapping").map(typeOf).includes("mvcC");
    return [
      ...hasAlpha(was) && !hasAlpha(is) ? ["the transparency"] : [],
      ...hasSecondEye(was) && !hasSecondEye(is) ? ["the second 3D view"] : [],
      ...childOf(was, "TrackOverlay") ? ["the overlay track"] : [],
    ].map((what) => `${what} of track ${sourceIndex}`);
  });
}

function restoreTracks(output: Header, source: Header, origins: Origin["tracks"]): Header {
  // ffmpeg may use the UIDs 1, 2, 3, which the source may use too, so all UIDs are replaced in one step.
  const restoredUids = new Map<bigint | null, bigint>();
  const uids = distinctUids(output, source, origins);
  const restored = origins.reduce(
    (header, { sourceIndex, copied, isTurned }, index) =>
      updateTrack(header, index, (entry) => {
        restoredUids.set(uidOf(entry, "TrackUID"), uids[index]!);
        const identified = withValue(entry, "TrackUID", uids[index]!);
        if (sourceIndex === null) return identified;
        const original = trackEntry(source, sourceIndex);
        const described = copied ? restoreCopied(identified, original) : restoreEncoded(identified, original, isTurned);
        const audio = masterOf(original, "Audio");
        return audio
          ? updateMaster(described, "Audio", (written) => copyChildren(written, audio, ["Emphasis"]))
          : described;
      }),
    output,
  );
  return withSections(restored, {
    tags: retargetTags(output.tags, "TagTrackUID", (uid) => restoredUids.get(uid) ?? uid),
  });
}

function sourceUids(source: Header, origins: Origin["tracks"]): (bigint | null)[] {
  return origins.map(({ sourceIndex }) =>
    sourceIndex === null ? null : uidOf(trackEntry(source, sourceIndex), "TrackUID")
  );
}

/** The source's UID for each track, or else one that no track of the source has. */
function distinctUids(output: Header, source: Header, origins: Origin["tracks"]): bigint[] {
  const taken = new Set(trackEntries(source).map((entry) => uidOf(entry, "TrackUID")));
  return sourceUids(source, origins).map((uid, index, all) => {
    if (uid !== null && all.indexOf(uid) === index) return uid;
    const own = uidOf(trackEntry(output, index), "TrackUID");
    return own === null || taken.has(own) ? randomUid() : own;
  });
}

function restoreCopied(entry: Master, source: Master): Master {
  const restored = copyChildren(entry, source, TRACK_VALUES);
  const video = masterOf(source, "Video");
  return video ? updateMaster(restored, "Video", (written) => restoreVideo(written, video)) : restored;
}

function restoreEncoded(entry: Master, source: Master, isTurned = false): Master {
  const restored = copyNamed(entry, source, CONTENT_VALUES);
  const video = masterOf(source, "Video");
  const names = SHOWING_VALUES.filter((name) => !isTurned || name !== "Projection");
  return video ? updateMaster(restored, "Video", (written) => copyNamed(written, video, names)) : restored;
}

function restoreVideo(written: Master, source: Master): Master {
  const geometry = GEOMETRY.some((name) => childOf(source, name)) ? GEOMETRY : [];
  const shaped = geometry.reduce((video, name) => replaceChildren(video, name, childrenOf(source, name)), written);
  const stated = masterOf(source, "Colour")?.children ?? [];
  // What ffmpeg added from the bitstream stays.
  return updateMaster(copyChildren(shaped, source, VIDEO_VALUES), "Colour", (colour) => {
    const added = colour.children.filter(({ id }) => !stated.some((child) => child.id === id));
    return withChildren(colour, [...stated, ...added]);
  });
}

/** Copies the named children from the source, and also those that are not in the schema. */
function copyChildren(target: Master, source: Master, names: readonly ElementName[]): Master {
  const unknown = source.children.filter(({ id }) =>
    definitionIn(source.id, id) === null && !target.children.some((child) => child.id === id)
  );
  return appendChildren(copyNamed(target, source, names), unknown);
}

function copyNamed(target: Master, source: Master, names: readonly ElementName[]): Master {
  return names.filter((name) => childOf(source, name))
    .reduce((parent, name) => replaceChildren(parent, name, childrenOf(source, name)), target);
}

/** The source's tags that are still valid, then ffmpeg's own, which replace any of the same name. */
function mergeTags(output: Header, source: Header, origins: Origin["tracks"]): Master {
  const uidsIn = (
    parent: Master,
    name: "EditionEntry" | "AttachedFile",
    uid: "EditionUID" | "FileUID",
  ): (bigint | null)[] => mastersOf(parent, name).map((child) => uidOf(child, uid));
  let tags = withoutStatistics(source.tags);
  tags = keepTargets(tags, "TagTrackUID", sourceUids(source, origins));
  tags = keepTargets(tags, "TagEditionUID", uidsIn(output.chapters, "EditionEntry", "EditionUID"));
  tags = keepTargets(tags, "TagChapterUID", chapterUids(output.chapters));
  tags = keepTargets(tags, "TagAttachmentUID", uidsIn(output.attachments, "AttachedFile", "FileUID"));

  const fresh = flatTags(output.tags);
  for (const scope of flatTags(tags).keys()) {
    const hiding = scope === "file" ? ["TITLE"] : ["TITLE", "LANGUAGE"];
    const replaced = [...hiding, ...Object.keys(fresh.get(scope) ?? {})];
    tags = changeFlatTags(tags, scope, new Map(replaced.map((name) => [name, null])));
  }
  return withChildren(output.tags, [...tags.children, ...output.tags.children]);
}
