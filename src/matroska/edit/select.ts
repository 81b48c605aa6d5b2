import type { TrackKind, TrackSelector } from "../../model/edit.ts";
import { FfxError } from "../../model/error.ts";
import { iso639, languageMatches } from "../../model/language.ts";
import { type Header, trackEntries, trackType } from "../header.ts";
import { labelsOf } from "../labels.ts";
import { type Master, mastersOf, numberOf, uidOf } from "../tree.ts";

const BUTTONS = 0x12;

/** The indexes of the tracks that a selector matches: one, or all in a language. Throws if there is none. */
export function selectedTracks(header: Header, selector: TrackSelector): number[] {
  const entries = mastersOf(header.tracks, "TrackEntry");
  const languageOf = (entry: Master): string | null => labelsOf(header, [entry]).tracks[0]!.language;
  const ofKind = (kind: TrackKind | null): Master[] => entries.filter((entry) => !kind || kindOf(entry) === kind);
  const found = selector.by === "position"
    ? ofKind(selector.kind).slice(selector.position - 1, selector.position)
    : selector.by === "language"
    ? ofKind(selector.kind).filter((entry) => languageMatches(languageOf(entry), selector.language))
    : entries.filter((entry) =>
      `${uidOf(entry, selector.by === "uid" ? "TrackUID" : "TrackNumber")}` === selector.value
    );
  if (found.length > 0) return found.map((entry) => trackEntries(header).indexOf(entry));
  const present = entries.map((entry, at) => `${at + 1} ${kindOf(entry)} (${iso639(languageOf(entry))})`);
  throw new FfxError(`no track matches ${selector.text}`, { hint: `the file's tracks are ${present.join(", ")}` });
}

export function kindOf(entry: Master): TrackKind | "data" {
  return numberOf(entry, "TrackType") === BUTTONS ? "button" : trackType(entry);
}
