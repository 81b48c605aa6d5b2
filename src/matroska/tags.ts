/** Tags, and their flat view: the plain text tags at episode level that apply to the whole file or to one track. */

import { iso639, storedLanguage } from "../model/language.ts";
import type { Tags } from "../model/media.ts";
import { ID } from "./schema.ts";
import {
  appendChildren,
  bytesOf,
  childOf,
  childrenOf,
  decodeText,
  decodeUid,
  type Element,
  Leaf,
  leaf,
  leaves,
  mapMasters,
  type Master,
  master,
  masterOf,
  mastersOf,
  numberOf,
  replaceChildren,
  textOf,
  updateMaster,
  withChildren,
} from "./tree.ts";

/** A TrackUID, or `file`. */
export type Scope = bigint | "file";
export type TargetName = "TagTrackUID" | "TagEditionUID" | "TagChapterUID" | "TagAttachmentUID";

const { SimpleTag, TagName, TagString, TagTrackUID } = ID;
const EPISODE_LEVEL = 50;
const OTHER_TARGETS = new Set([ID.TagEditionUID, ID.TagChapterUID, ID.TagAttachmentUID]);
const STATISTICS = /^(BPS|DURATION|NUMBER_OF_(FRAMES|BYTES)|_STATISTICS_\w+)(-\w+)?$/i;

export function targetUids(targets: Master | null, name: TargetName): bigint[] {
  return childrenOf(targets, name).map(decodeUid).filter((uid) => uid !== null);
}

/** The scopes whose flat view includes this Tag. */
function scopesOf(tag: Master): Scope[] {
  const targets = masterOf(tag, "Targets");
  if ((numberOf(targets, "TargetTypeValue") || EPISODE_LEVEL) !== EPISODE_LEVEL) return [];
  const tracks: bigint[] = [];
  for (const target of targets?.children ?? []) {
    const uid = target.id === TagTrackUID || OTHER_TARGETS.has(target.id) ? decodeUid(target) : null;
    if (uid === null) continue;
    if (target.id !== TagTrackUID) return [];
    tracks.push(uid);
  }
  // ffprobe also lists tags with a TargetType separately (EPISODE/TITLE), but only global ones.
  return tracks.length > 0 ? tracks : textOf(targets, "TargetType") ? [] : ["file"];
}

/** Null for a nested or binary tag. A language is a suffix, as in ffprobe: `SUMMARY-GER`. */
function flatName(simple: Master): string | null {
  const name = textOf(simple, "TagName")?.toUpperCase();
  if (!name || childOf(simple, "SimpleTag") || !childOf(simple, "TagString")) return null;
  const language = textOf(simple, "TagLanguage");
  if (!language || language === "und") return name;
  // If marked as the default, these tags override the header's value in ffprobe, whatever their language.
  const hides = (name === "TITLE" || name === "LANGUAGE") && bytesOf(simple, "TagDefault")?.at(-1) === 1;
  return hides ? name : `${name}-${language.toUpperCase()}`;
}

/** TITLE and LANGUAGE are included. Of two tags with one name, the later one wins. */
export function flatTags(tags: Master): Map<Scope, Tags> {
  const views = new Map<Scope, Record<string, string>>();
  for (const tag of mastersOf(tags, "Tag")) {
    for (const scope of scopesOf(tag)) {
      const view = views.get(scope) ?? {};
      views.set(scope, view);
      for (const simple of tag.children) if (simple.id === SimpleTag && simple.kind === "master") addTo(view, simple);
    }
  }
  return views;
}

function addTo(view: Record<string, string>, simple: Master): void {
  // A library has hundreds of thousands of tags, and nearly all are just a name and a text. Those need no lookups.
  const { 0: first, 1: second, length } = simple.children;
  if (
    length === 2 && first instanceof Leaf && first.id === TagName && second instanceof Leaf && second.id === TagString
  ) {
    const name = decodeText(first.buffer, first.start, first.end);
    if (name) view[name.toUpperCase()] = decodeText(second.buffer, second.start, second.end);
    return;
  }
  const name = flatName(simple);
  if (name !== null) view[name] = textOf(simple, "TagString") ?? "";
}

/** Sets tags of the flat view, and removes those whose value is null. */
export function changeFlatTags(tags: Master, scope: Scope, changes: ReadonlyMap<string, string | null>): Master {
  if (changes.size === 0) return tags;
  const unwritten = new Map(changes);
  const change = (simple: Master): Master | null => {
    const name = flatName(simple);
    if (name === null || !changes.has(name)) return simple;
    const value = unwritten.get(name) ?? null;
    unwritten.delete(name);
    return value === null ? null : replaceChildren(simple, "TagString", [leaf("TagString", value)]);
  };
  const inScope = (tag: Master): boolean => scopesOf(tag).includes(scope);
  const separated = withChildren(tags, tags.children.flatMap((tag) => separate(tag, scope)));
  const changed = mapMasters(separated, "Tag", (tag) => inScope(tag) ? mapSimpleTags(tag, change) : tag);

  const added = [...unwritten].flatMap(([name, value]) => value === null ? [] : simpleTag(name, value));
  if (added.length === 0) return changed;
  const home = mastersOf(changed, "Tag").find(inScope);
  if (home) return mapMasters(changed, "Tag", (tag) => tag === home ? appendChildren(tag, added) : tag);
  const targets = master("Targets", scope === "file" ? [] : [leaf("TagTrackUID", scope)]);
  return appendChildren(changed, [master("Tag", [targets, ...added])]);
}

/** Gives a track its own copy of a Tag that it shares with others. */
function separate(tag: Element, scope: Scope): Element[] {
  if (tag.kind !== "master" || tag.id !== ID.Tag) return [tag];
  const scopes = scopesOf(tag);
  if (scopes.length < 2 || !scopes.includes(scope)) return [tag];
  return [false, true].flatMap((own) =>
    retarget(tag, "TagTrackUID", (uid) => (uid === scope) === own ? uid : null) ?? []
  );
}

function simpleTag(flat: string, value: string): Master {
  const [, name = flat, suffix = null] = /^(.+)-([A-Z]{3})$/s.exec(flat) ?? [];
  const language = suffix?.toLowerCase() ?? null;
  const isLanguage = language !== null && language !== "und" && iso639(storedLanguage(language)) === language;
  const naming = isLanguage ? { TagName: name, TagLanguage: language } : { TagName: flat };
  return master("SimpleTag", leaves({ ...naming, TagString: value }));
}

/** Null if that empties the Tag, which the specification does not allow. */
function mapSimpleTags(tag: Master, change: (simple: Master) => Master | null): Master | null {
  const changed = mapMasters(tag, "SimpleTag", change);
  return changed === tag || childOf(changed, "SimpleTag") ? changed : null;
}

/** Null if the tag loses all such targets, because it would then apply to the whole file. */
function retarget(tag: Master, name: TargetName, change: (uid: bigint) => bigint | null): Master | null {
  const before = targetUids(masterOf(tag, "Targets"), name);
  const after = before.flatMap((uid) => change(uid) ?? []);
  if (after.length === before.length && after.every((uid, i) => uid === before[i])) return tag;
  if (after.length === 0) return null;
  return updateMaster(tag, "Targets", (targets) => replaceChildren(targets, name, after.map((uid) => leaf(name, uid))));
}

/** Points tags at other UIDs; null stands for a target that is gone. */
export function retargetTags(tags: Master, name: TargetName, change: (uid: bigint) => bigint | null): Master {
  return mapMasters(tags, "Tag", (tag) => retarget(tag, name, change));
}

export function keepTargets(tags: Master, name: TargetName, kept: readonly (bigint | null)[]): Master {
  const uids = new Set(kept);
  return retargetTags(tags, name, (uid) => uids.has(uid) ? uid : null);
}

export function withoutStatistics(tags: Master): Master {
  const keep = (simple: Master): Master | null => STATISTICS.test(textOf(simple, "TagName") ?? "") ? null : simple;
  return mapMasters(tags, "Tag", (tag) => mapSimpleTags(tag, keep));
}
