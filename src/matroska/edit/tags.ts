import type { ExchangeNode } from "../../model/exchange.ts";
import type { Tags } from "../../model/media.ts";
import { randomUid } from "../../model/random.ts";
import { tagsFrom } from "../exchange.ts";
import { type Header, trackEntries, trackEntry, updateTrack, withSections } from "../header.ts";
import { changeFlatTags, flatTags, retargetTags, targetUids, withoutStatistics } from "../tags.ts";
import { leaf, type Master, masterOf, mastersOf, replaceChildren, uidOf, updateMaster, withValue } from "../tree.ts";

function tracksOf(tag: Master): bigint[] {
  return targetUids(masterOf(tag, "Targets"), "TagTrackUID");
}

/** The new tags take the position of the first old one, so that repeating the edit produces the same header. */
function replaceTags(header: Header, isOld: (tag: Master) => boolean, tags: readonly Master[]): Header {
  const present = mastersOf(header.tags, "Tag");
  const first = present.findIndex(isOld);
  const others = present.filter((tag) => !isOld(tag));
  const at = first < 0 ? others.length : first;
  return withSections(header, {
    tags: replaceChildren(header.tags, "Tag", [...others.slice(0, at), ...tags, ...others.slice(at)]),
  });
}

export function replaceAllTags(header: Header, nodes: readonly ExchangeNode[], notices: string[]): Header {
  const tags = tagsFrom(nodes);
  const uids = trackEntries(header).map((entry) => uidOf(entry, "TrackUID"));
  const stray = tags.flatMap(tracksOf).find((uid) => !uids.includes(uid));
  if (stray) notices.push(`the new tags refer to the track UID ${stray}, which the file does not have`);
  return replaceTags(header, () => true, tags);
}

/** A tag is global if it targets no track. */
export function replaceGlobalTags(header: Header, nodes: readonly ExchangeNode[], notices: string[]): Header {
  const isGlobal = (tag: Master): boolean => tracksOf(tag).length === 0;
  const tags = tagsFrom(nodes);
  if (!tags.every(isGlobal)) notices.push("tags that target tracks are skipped; use --tags all: to include them");
  return replaceTags(header, isGlobal, tags.filter(isGlobal));
}

export function replaceTrackTags(header: Header, index: number, nodes: readonly ExchangeNode[]): Header {
  const { identified, uid } = withTrackUid(header, index);
  const tags = tagsFrom(nodes).map((tag) =>
    updateMaster(tag, "Targets", (targets) => replaceChildren(targets, "TagTrackUID", [leaf("TagTrackUID", uid)]))
  );
  const isOwn = (tag: Master): boolean => tracksOf(tag).length > 0 && tracksOf(tag).every((each) => each === uid);
  // A tag that this track shares with other tracks is kept for those tracks.
  const unshared = mastersOf(identified.tags, "Tag").flatMap((tag) =>
    isOwn(tag) ? tag : mastersOf(
      retargetTags({ ...header.tags, children: [tag] }, "TagTrackUID", (each) => each === uid ? null : each),
      "Tag",
    )
  );
  const separated = withSections(identified, { tags: replaceChildren(identified.tags, "Tag", unshared) });
  return replaceTags(separated, isOwn, tags);
}

/** Statistics that are already correct keep their date, so that nothing is written. */
export function withStatistics(header: Header, measured: readonly Tags[]): Header {
  const views = flatTags(header.tags);
  const isCurrent = trackEntries(header).every((entry, index) => {
    const present = views.get(uidOf(entry, "TrackUID") ?? 0n) ?? {};
    return Object.entries(measured[index] ?? {})
      .every(([name, value]) => name.startsWith("_STATISTICS_WRITING") || present[name] === value);
  });
  if (isCurrent) return header;
  return measured.reduce((changed: Header, values, index) => {
    const { identified, uid } = withTrackUid(changed, index);
    return withSections(identified, { tags: changeFlatTags(identified.tags, uid, new Map(Object.entries(values))) });
  }, withSections(header, { tags: withoutStatistics(header.tags) }));
}

/** Tags can only target a track that has a UID. */
function withTrackUid(header: Header, index: number): { identified: Header; uid: bigint } {
  const present = uidOf(trackEntry(header, index), "TrackUID");
  if (present !== null) return { identified: header, uid: present };
  const uid = randomUid();
  return { identified: updateTrack(header, index, (entry) => withValue(entry, "TrackUID", uid)), uid };
}
