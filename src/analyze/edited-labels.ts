/** Simulates `edit` for a non-Matroska file, by applying the actions to a Matroska header with the same labels. */

import { otherTagChanges } from "../matroska/edit/changes.ts";
import { applyEdits } from "../matroska/edit/edit.ts";
import { checkProperty } from "../matroska/edit/properties.ts";
import { type Header, TRACK_TYPE_NUMBERS } from "../matroska/header.ts";
import { labelsOf } from "../matroska/labels.ts";
import { relabel } from "../matroska/relabel.ts";
import { leaves, master } from "../matroska/tree.ts";
import type { EditAction } from "../model/edit.ts";
import type { Labels, Media, Tags, TrackType } from "../model/media.ts";
import type { Edited } from "../model/plan.ts";
import { randomUid } from "../model/random.ts";
import { isMuxerTag } from "../plan/container-limits.ts";

const CODEC_IDS: Readonly<Record<TrackType, string>> = { video: "V", audio: "A", subtitle: "S", data: "D" };

export function editedLabels(media: Media, actions: readonly EditAction[]): Edited {
  const before = headerLike(media);
  const stored = actions.filter((action) => beyondLabels(action, media) === null).map(forLabels);
  const { header, notices, findings } = applyEdits(before, stored);
  const unstored = [
    ...actions.flatMap((action) => beyondLabels(action, media) ?? []),
    ...otherTagChanges(before, header),
  ];
  return { labels: withMuxerTags(labelsOf(header), media), notices, findings, unstored };
}

function headerLike(media: Media): Header {
  const entries = media.tracks.map(({ type }, at) =>
    master(
      "TrackEntry",
      leaves({
        TrackNumber: at + 1,
        TrackUID: randomUid(),
        TrackType: TRACK_TYPE_NUMBERS[type],
        CodecID: CODEC_IDS[type],
      }),
    )
  );
  const [info, chapters, attachments, tags] = [
    master("Info"),
    master("Chapters"),
    master("Attachments"),
    master("Tags"),
  ];
  return relabel({ docType: "matroska", info, tracks: master("Tracks", entries), chapters, attachments, tags }, media);
}

/** Describes what an action changes besides labels and tags, or returns null if it changes nothing else. */
function beyondLabels(action: EditAction, { chapters, attachments }: Media): string | null {
  switch (action.kind) {
    case "property": {
      const { property: { name, type } } = checkProperty(action.name, action.value, action.track !== null);
      return name === "title" || name === "name" || type === "language" || type === "flag" ? null : name;
    }
    case "chapters":
      return action.editions.length + chapters.length > 0 ? "a change of chapters" : null;
    case "attachment":
      return attachments.length > 0 ? "a change of attachments" : null;
    case "add-attachment":
      return "a change of attachments";
    case "add-statistics":
      return "statistics tags";
    default:
      return null;
  }
}

/** Matroska reads a missing language as English and other containers do not, so a deleted language becomes `und`. */
function forLabels(action: EditAction): EditAction {
  const deletesLanguage = action.kind === "property" && action.value === null && /^language$/i.test(action.name);
  return deletesLanguage ? { ...action, value: "und" } : action;
}

/** Restores the tags that belong to the container. Removing all tags does not include those. */
function withMuxerTags(labels: Labels, media: Media): Labels {
  const merged = (tags: Tags, actual: Tags = {}): Tags => ({
    ...Object.fromEntries(Object.entries(actual).filter(([name]) => isMuxerTag(name))),
    ...tags,
  });
  const tracks = labels.tracks.map((track, at) => ({ ...track, tags: merged(track.tags, media.tracks[at]?.tags) }));
  return { ...labels, tags: merged(labels.tags, media.tags), tracks };
}
