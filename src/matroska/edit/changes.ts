/** Describes the differences between two headers with the same tracks. */

import { attachmentsOf } from "../attachments.ts";
import { chapterUids } from "../chapters.ts";
import { type Header, type Section, SECTION_KEYS, trackEntries, trackEntry } from "../header.ts";
import { changeFlatTags, flatTags, type Scope } from "../tags.ts";
import { type Master, mastersOf, sameElement, uidOf } from "../tree.ts";
import { PROPERTIES } from "./properties.ts";
import { propertyOf } from "./set-property.ts";

type Describer = (before: Header, after: Header) => string[];

const DESCRIBERS: Readonly<Record<Section, Describer>> = {
  info: (before, after) => propertyChanges("", before.info, after.info),
  tracks: (before, after) =>
    trackEntries(after).flatMap((entry, index) => propertyChanges(`track ${index} `, trackEntry(before, index), entry)),
  chapters: (before, after) => [
    `chapters: ${chapterUids(before.chapters).length || "none"} -> ${chapterUids(after.chapters).length || "none"}`,
  ],
  attachments: attachmentChanges,
  tags: (before, after) => [...flatTagChanges(before, after), ...otherTagChanges(before, after)],
};

/** Empty only if the headers are the same. */
export function describeChanges(before: Header, after: Header): string[] {
  return SECTION_KEYS.filter((key) => !sameElement(before[key], after[key])).flatMap((key) => {
    const changes = DESCRIBERS[key](before, after);
    return changes.length > 0 ? changes : [`${key}: rewritten`];
  });
}

function change(what: string, before: string | number | null, after: string | number | null): string[] {
  const shown = (value: string | number | null): string => value === null ? "none" : JSON.stringify(value);
  return before === after ? [] : [`${what}: ${shown(before)} -> ${shown(after)}`];
}

function propertyChanges(prefix: string, before: Master, after: Master): string[] {
  if (before === after) return [];
  return PROPERTIES.flatMap((each) => change(prefix + each.name, propertyOf(before, each), propertyOf(after, each)));
}

function attachmentChanges(before: Header, after: Header): string[] {
  const lacking = (from: Header, other: Header, verb: string): string[] => {
    const others = mastersOf(other.attachments, "AttachedFile");
    const files = mastersOf(from.attachments, "AttachedFile");
    return attachmentsOf(from).filter((_, at) => !others.includes(files[at]!))
      .map(({ name, mimeType, size }) => `attachment ${verb}: ${JSON.stringify(name)} (${mimeType}, ${size} bytes)`);
  };
  return [...lacking(before, after, "out"), ...lacking(after, before, "in")];
}

function flatTagChanges(before: Header, after: Header): string[] {
  const [old, fresh] = [flatTags(before.tags), flatTags(after.tags)];
  const uids = (header: Header): (Scope | null)[] => trackEntries(header).map((entry) => uidOf(entry, "TrackUID"));
  const oldScopes: (Scope | null)[] = ["file", ...uids(before)];
  return ["file" as const, ...uids(after)].flatMap((scope, position) => {
    const [was, is] = [old.get(oldScopes[position] ?? 0n) ?? {}, fresh.get(scope ?? 0n) ?? {}];
    const prefix = scope === "file" ? "" : `track ${position - 1} `;
    return Object.keys({ ...was, ...is })
      .flatMap((name) => change(`${prefix}tags.${name}`, was[name] ?? null, is[name] ?? null));
  });
}

/** For the tags outside the flat view. */
export function otherTagChanges(before: Header, after: Header): string[] {
  const [old, fresh] = [before, after].map(({ tags }) =>
    [...flatTags(tags)].reduce(
      (rest, [scope, view]) => changeFlatTags(rest, scope, new Map(Object.keys(view).map((name) => [name, null]))),
      tags,
    )
  ) as [Master, Master];
  const count = (tags: Master): number | string =>
    mastersOf(tags, "Tag").flatMap((tag) => mastersOf(tag, "SimpleTag")).length || "none";
  return sameElement(old, fresh) ? [] : [`nested, binary or other-level tags: ${count(old)} -> ${count(fresh)}`];
}
