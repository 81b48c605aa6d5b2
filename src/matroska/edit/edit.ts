/** Applies the actions of `edit` to a header. */

import type { AttachmentAction, EditAction, PropertyAction } from "../../model/edit.ts";
import type { ExchangeNode } from "../../model/exchange.ts";
import type { Finding } from "../../model/plan.ts";
import { chapterUids } from "../chapters.ts";
import { chaptersFrom } from "../exchange.ts";
import { type Header, withSections } from "../header.ts";
import { changeFlatTags, flatTags, retargetTags, type TargetName, withoutStatistics } from "../tags.ts";
import { type Master, mastersOf, uidOf } from "../tree.ts";
import { editAttachments } from "./attachments.ts";
import { selectedTracks } from "./select.ts";
import { checkCrops, editProperty } from "./set-property.ts";
import { replaceAllTags, replaceGlobalTags, replaceTrackTags, withStatistics } from "./tags.ts";

interface Edited {
  readonly header: Header;
  readonly notices: readonly string[];
  readonly findings: readonly Finding[];
}

type ContentAction = Exclude<EditAction, PropertyAction | AttachmentAction>;

/**
 * Applies properties first, then attachments, chapters and tags, each in the given order. Tags come last so that no
 * other action removes a tag that the user sets. Throws if an action cannot be applied to the file.
 */
export function applyEdits(original: Header, actions: readonly EditAction[]): Edited {
  const [notices, findings]: [string[], Finding[]] = [[], []];
  const ofKinds = <Kind extends EditAction["kind"]>(...kinds: Kind[]): Extract<EditAction, { kind: Kind }>[] =>
    actions.filter((action): action is Extract<EditAction, { kind: Kind }> => kinds.includes(action.kind as Kind));
  let header = ofKinds("property").reduce((changed, action) => editProperty(changed, original, action), original);
  checkCrops(header, original);
  header = editAttachments(header, ofKinds("add-attachment", "attachment"), findings);
  for (const action of [...ofKinds("chapters"), ...ofKinds("tags", "tag", "add-statistics", "delete-statistics")]) {
    header = editContent(header, original, action, notices);
  }
  return { header, notices, findings };
}

function editContent(header: Header, original: Header, action: ContentAction, notices: string[]): Header {
  switch (action.kind) {
    case "chapters":
      return replaceChapters(header, action.editions);
    case "tags": {
      const { scope, tags } = action;
      if (scope === "all") return replaceAllTags(header, tags, notices);
      if (scope === "global") return replaceGlobalTags(header, tags, notices);
      return selectedTracks(original, scope).reduce((changed, index) => replaceTrackTags(changed, index, tags), header);
    }
    case "tag": {
      const { name, value } = action;
      if ((flatTags(header.tags).get("file")?.[name] ?? null) === value) return header;
      return withSections(header, { tags: changeFlatTags(header.tags, "file", new Map([[name, value]])) });
    }
    case "add-statistics":
      return withStatistics(header, action.measured);
    case "delete-statistics":
      return withSections(header, { tags: withoutStatistics(header.tags) });
  }
}

/** Also removes the tags of chapters and editions that no longer exist. */
function replaceChapters(header: Header, editions: readonly ExchangeNode[]): Header {
  const chapters = chaptersFrom(editions, header.chapters);
  const editionUids = (each: Master): (bigint | null)[] =>
    mastersOf(each, "EditionEntry").map((edition) => uidOf(edition, "EditionUID"));
  const prune = (tags: Master, name: TargetName, uidsOf: typeof chapterUids): Master => {
    const gone = new Set(uidsOf(header.chapters)).difference(new Set(uidsOf(chapters)));
    return retargetTags(tags, name, (uid) => gone.has(uid) ? null : uid);
  };
  const tags = prune(prune(header.tags, "TagChapterUID", chapterUids), "TagEditionUID", editionUids);
  return withSections(header, { chapters, tags });
}
