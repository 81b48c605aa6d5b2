import { FfxError } from "../model/error.ts";
import { contradictingLanguage, determined, iso639, storedLanguage } from "../model/language.ts";
import { type Labels, type Tags, TRACK_FLAGS, type TrackLabels } from "../model/media.ts";
import { randomUid } from "../model/random.ts";
import { type DocType, type Header, trackEntries, trackEntry, updateTrack, withSections } from "./header.ts";
import { FLAG_ELEMENTS, labelsOf, statedLanguage } from "./labels.ts";
import { changeFlatTags } from "./tags.ts";
import { childOf, type Master, textOf, uidOf, withValue } from "./tree.ts";

/** Changes only what differs from the header's current labels. */
export function relabel(header: Header, labels: Labels): Header {
  const present = labelsOf(header);
  if (labels.tracks.length !== present.tracks.length) {
    throw new FfxError(`the file has ${present.tracks.length} tracks where ${labels.tracks.length} were expected`, {
      hint: "run the command again",
    });
  }
  return labels.tracks.reduce(
    (changed, wanted, index) => relabelTrack(changed, index, present.tracks[index]!, wanted),
    relabelFile(header, present, labels),
  );
}

/**
 * Resolves contradictions without changing the effective labels: a tag that gives the title or language moves
 * into the header, and a Language that disagrees with LanguageIETF is corrected. Changes nothing in a consistent file.
 */
export function settleLabels(header: Header): Header {
  const wanted = labelsOf(header);
  return trackEntries(header).reduce((changed, entry, index) => {
    const track = wanted.tracks[index]!;
    const stated = statedLanguage(entry);
    const legacy = storedLanguage(textOf(entry, "Language"));
    const language = iso639(legacy) === iso639(track.language) || stated !== track.language ? stated : legacy;
    return relabelTrack(changed, index, { ...track, language, title: textOf(entry, "Name") || null }, track);
  }, relabelFile(header, { ...wanted, title: textOf(header.info, "Title") || null }, wanted));
}

function relabelFile(header: Header, present: Labels, wanted: Labels): Header {
  const title = wanted.title || null;
  const changes = tagChanges(present.tags, wanted.tags, ["TITLE"]);
  if (title !== present.title) changes.set("TITLE", null);
  return withSections(header, {
    info: title === present.title ? header.info : withValue(header.info, "Title", title),
    tags: changeFlatTags(header.tags, "file", changes),
  });
}

function relabelTrack(header: Header, index: number, present: TrackLabels, wanted: TrackLabels): Header {
  let entry = trackEntry(header, index);
  const changes = tagChanges(
    present.tags,
    wanted.tags,
    contradictingLanguage(wanted) ? ["TITLE"] : ["TITLE", "LANGUAGE"],
  );
  if (changes.size > 0 && uidOf(entry, "TrackUID") === null) entry = withValue(entry, "TrackUID", randomUid());

  const language = determined(wanted.language);
  if (language !== present.language) {
    entry = withLanguage(entry, language, header.docType);
    if (present.language !== null || !contradictingLanguage(wanted)) changes.set("LANGUAGE", null);
  }
  if ((wanted.title || null) !== present.title) {
    entry = withValue(entry, "Name", wanted.title || null);
    changes.set("TITLE", null);
  }
  for (const flag of TRACK_FLAGS) {
    const [name, whenSet] = FLAG_ELEMENTS[flag];
    const set = wanted.flags.includes(flag);
    if (set !== present.flags.includes(flag)) entry = withValue(entry, name, set ? whenSet : 1 - whenSet);
  }

  const uid = uidOf(entry, "TrackUID");
  const tags = uid === null ? header.tags : changeFlatTags(header.tags, uid, changes);
  return withSections(updateTrack(header, index, () => entry), { tags });
}

/** WebM does not define LanguageIETF, so it gets one only where the ISO code would lose information. */
export function withLanguage(entry: Master, language: string | null, docType: DocType): Master {
  const code = iso639(language);
  const withCode = withValue(entry, "Language", code);
  const codeIsEnough = docType === "webm" && storedLanguage(code) === language && !childOf(entry, "LanguageIETF");
  return codeIsEnough ? withCode : withValue(withCode, "LanguageIETF", language ?? "und");
}

function tagChanges(present: Tags, wanted: Tags, reserved: readonly string[]): Map<string, string | null> {
  const changes = new Map<string, string | null>(Object.keys(present).map((name) => [name, null]));
  for (const [key, value] of Object.entries(wanted)) {
    const name = key.toUpperCase();
    if (present[name] === value) changes.delete(name);
    else if (name !== "" && !reserved.includes(name)) changes.set(name, value);
  }
  return changes;
}
