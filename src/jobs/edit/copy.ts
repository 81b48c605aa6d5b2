/** Plans the edit of a file that is not Matroska, by trying the actions on a Matroska header with its labels. */

import { otherTagChanges } from "../../matroska/edit/changes.ts";
import { applyEdits } from "../../matroska/edit/edit.ts";
import { checkProperty } from "../../matroska/edit/properties.ts";
import { type Header, TRACK_TYPE_NUMBERS } from "../../matroska/header.ts";
import { labelsOf } from "../../matroska/labels.ts";
import { relabel } from "../../matroska/relabel.ts";
import { leaves, master, randomUid } from "../../matroska/tree.ts";
import type { EditAction } from "../../model/edit.ts";
import { FfxError } from "../../model/error.ts";
import { type Labels, type Media, type Tags, type TrackType, withLabels } from "../../model/media.ts";
import type { Plan } from "../../model/plan.ts";
import { isMuxerTag, muxerOf } from "../../plan/capacity.ts";
import { describeDifference, differences } from "../../plan/differences.ts";
import { type EditRequest, labelActions, planLabels } from "../../plan/edit.ts";
import { readSource } from "../probe.ts";

const CODEC_IDS: Readonly<Record<TrackType, string>> = { video: "V", audio: "A", subtitle: "S", data: "D" };

/** What cannot be stored is a finding, or an error where nothing else is left to do. */
export async function planCopyEdit(path: string, request: EditRequest, signal?: AbortSignal): Promise<Plan> {
  const source = await readSource(path, signal);
  const { media } = source;
  const actions = [...request.actions, ...labelActions(media, request)];
  const before = headerLike(media);
  const edited = applyEdits(before, actions.filter((action) => beyondLabels(action, media) === null).map(forLabels));
  const labels = withMuxerTags(labelsOf(edited.header), media);
  const plan = planLabels(source, labels, request);
  // The same request, were the file Matroska.
  const wanted = planLabels({ ...source, media: { ...media, container: "matroska" } }, labels, request);
  const unstored = new Set([
    ...actions.flatMap((action) => beyondLabels(action, media) ?? []),
    ...otherTagChanges(before, edited.header),
    ...differences(withLabels(media, plan), wanted).map(describeDifference),
  ]);
  const notices = [...wanted.notices, ...edited.notices];
  const findings = [...plan.findings, ...edited.findings];
  if (unstored.size === 0) return { ...plan, notices, findings };
  const detail = `ffx cannot store this in ${muxerOf(media)}: ${[...unstored].join("; ")}`;
  if (plan.route !== "none") return { ...plan, notices, findings: [...findings, { name: "not-stored", detail }] };
  throw new FfxError(detail, { path, hint: "make an MKV of it with ffx convert -v copy, and edit that" });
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

/** Names what an action asks for, if that is more than labels and tags. */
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

/** Only in Matroska is a track without a language English. */
function forLabels(action: EditAction): EditAction {
  const deletesLanguage = action.kind === "property" && action.value === null && /^language$/i.test(action.name);
  return deletesLanguage ? { ...action, value: "und" } : action;
}

/** Removing all tags does not mean those that are part of the container. */
function withMuxerTags(labels: Labels, media: Media): Labels {
  const merged = (tags: Tags, actual: Tags = {}): Tags => ({
    ...Object.fromEntries(Object.entries(actual).filter(([name]) => isMuxerTag(name))),
    ...tags,
  });
  const tracks = labels.tracks.map((track, at) => ({ ...track, tags: merged(track.tags, media.tracks[at]?.tags) }));
  return { ...labels, tags: merged(labels.tags, media.tags), tracks };
}
