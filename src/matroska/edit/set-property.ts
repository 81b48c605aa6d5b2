import type { PropertyAction } from "../../model/edit.ts";
import { FfxError } from "../../model/error.ts";
import { iso639, spellLanguage, storedLanguage } from "../../model/language.ts";
import { type Header, trackEntries, trackEntry, trackType, updateTrack, withSections } from "../header.ts";
import { withLanguage } from "../relabel.ts";
import { SCHEMA } from "../schema.ts";
import { changeFlatTags, flatTags, retargetTags, type Scope } from "../tags.ts";
import {
  bytesOf,
  decodeUid,
  leaf,
  mapMasters,
  type Master,
  masterOf,
  numberOf,
  uidOf,
  updateMaster,
  type Value,
  withChildren,
  withValue,
} from "../tree.ts";
import { showValue } from "../values.ts";
import { checkProperty, type Property } from "./properties.ts";
import { selectedTracks } from "./select.ts";

/** The track selector is resolved against `original`. */
export function editProperty(header: Header, original: Header, action: PropertyAction): Header {
  const { property, value } = checkProperty(action.name, action.value, action.track !== null);
  const checkIsNew = (owner: Master): void => {
    if (!action.mustBeNew || propertyOf(owner, property) === null) return;
    throw new FfxError(`${property.name} is already set, and can only occur once`, { hint: "use --set" });
  };
  if (action.track === null) {
    checkIsNew(header.info);
    const edited = withSections(header, { info: withProperty(header.info, property, value) });
    return property.element === "Title"
      ? removeOverridingTag(edited, "file", "TITLE", (tagged) => tagged === value)
      : edited;
  }
  return selectedTracks(original, action.track).reduce((changed, index) => {
    const entry = trackEntry(changed, index);
    if (property.owner !== "track" && property.owner !== trackType(entry)) {
      throw new FfxError(`${property.name} is for ${property.owner} tracks, and ${action.track?.text} is not one`, {
        hint: `select one, as in --edit track:${property.owner[0]}1`,
      });
    }
    checkIsNew(entry);
    const edited = editTrack(changed, index, property, value);
    const { languageForm = "canonical", value: text } = action;
    if (property.type !== "language" || !text || languageForm === "canonical") return edited;
    return updateTrack(edited, index, (each) => withValue(each, "LanguageIETF", spellLanguage(text, languageForm)));
  }, header);
}

/** The stored value; null if there is none. `owner` is Info or a TrackEntry. */
export function propertyOf(owner: Master, { path, element }: Property): string | number | null {
  const data = bytesOf(path.reduce<Master | null>(masterOf, owner), element);
  return data && showValue(SCHEMA[element], data);
}

function withProperty(owner: Master, property: Property, value: Value | null): Master {
  const { element, type, path } = property;
  const definition = SCHEMA[element];
  const present = propertyOf(owner, property) ?? (type === "flag" ? definition.fallback : null);
  if (value !== null && present === showValue(definition, leaf(element, value).data)) return owner;
  const descend = (parent: Master, [name, ...rest]: Property["path"]): Master =>
    name ? updateMaster(parent, name, (child) => descend(child, rest)) : withValue(parent, element, value);
  return descend(owner, path);
}

function editTrack(header: Header, index: number, property: Property, value: Value | null): Header {
  const uid = uidOf(trackEntry(header, index), "TrackUID");
  if (property.type === "language" && typeof value === "string") {
    const language = storedLanguage(value);
    const edited = updateTrack(header, index, (entry) => withLanguage(entry, language, header.docType));
    return removeOverridingTag(
      edited,
      uid,
      "LANGUAGE",
      (tagged) => iso639(storedLanguage(tagged)) === iso639(language),
    );
  }
  const edited = updateTrack(header, index, (entry) => withProperty(entry, property, value));
  switch (property.element) {
    case "Name":
      return removeOverridingTag(edited, uid, "TITLE", (tagged) => tagged === value);
    case "Language": {
      const withoutEither = updateTrack(edited, index, (entry) => withValue(entry, "LanguageIETF", null));
      return removeOverridingTag(withoutEither, uid, "LANGUAGE", () => false);
    }
    case "TrackUID":
      return updateUidReferences(edited, uid, value as bigint);
    default:
      return edited;
  }
}

/** Removes a tag that players would show in place of the value that has been set. */
function removeOverridingTag(
  header: Header,
  scope: Scope | null,
  name: string,
  agrees: (tagged: string) => boolean,
): Header {
  const tagged = scope === null ? undefined : flatTags(header.tags).get(scope)?.[name];
  if (scope === null || tagged === undefined || agrees(tagged)) return header;
  return withSections(header, { tags: changeFlatTags(header.tags, scope, new Map([[name, null]])) });
}

/** Updates the tags and chapters that refer to a track by its UID. */
function updateUidReferences(header: Header, before: bigint | null, after: bigint): Header {
  if (before === after) return header;
  if (trackEntries(header).filter((entry) => uidOf(entry, "TrackUID") === after).length > 1) {
    throw new FfxError(`another track has the UID ${after}`, { hint: "choose another UID" });
  }
  const inChapters = (parent: Master): Master =>
    withChildren(
      parent,
      parent.children.map((child) => {
        if (child.kind === "master") return inChapters(child);
        const names = child.id === SCHEMA.ChapterTrackUID.id && decodeUid(child) === before;
        return names ? leaf("ChapterTrackUID", after) : child;
      }),
    );
  return withSections(header, {
    tags: retargetTags(header.tags, "TagTrackUID", (uid) => uid === before ? after : uid),
    chapters: mapMasters(header.chapters, "EditionEntry", inChapters),
  });
}

/** ffmpeg 7 cannot open a file whose crop removes the entire picture. */
export function checkCrops(header: Header, original: Header): void {
  const isEmpty = (entry: Master): boolean => {
    const video = masterOf(entry, "Video");
    const [width, left, right, height, top, bottom] =
      (["PixelWidth", "PixelCropLeft", "PixelCropRight", "PixelHeight", "PixelCropTop", "PixelCropBottom"] as const)
        .map((name) => numberOf(video, name) ?? Infinity) as [number, number, number, number, number, number];
    return left + right >= width || top + bottom >= height;
  };
  const index = trackEntries(header).findIndex((entry, at) => isEmpty(entry) && !isEmpty(trackEntry(original, at)));
  if (index >= 0) throw new FfxError(`the crop would leave nothing of track ${index}'s picture`, { hint: "crop less" });
}
