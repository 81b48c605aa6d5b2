/** Converts the content of chapter and tag files to Matroska elements. */

import { Buffer } from "node:buffer";
import type { ExchangeNode } from "../model/exchange.ts";
import { iso639 } from "../model/language.ts";
import { randomUid } from "../model/random.ts";
import { type ElementName, type NameOf, SCHEMA } from "./schema.ts";
import {
  appendChildren,
  childOf,
  childrenOf,
  decodeText,
  type Element,
  leaf,
  type LeafName,
  mapMasters,
  type Master,
  master,
  mastersOf,
  numberOf,
  replaceChildren,
  uidOf,
  withValue,
} from "./tree.ts";

type Names = Readonly<Record<string, ElementName>>;

/** The XML names that differ from the specification's. */
export const CHAPTER_NAMES: Names = {
  ChapterSegmentUID: "ChapterSegmentUUID",
  ChapterTrackNumber: "ChapterTrackUID",
  ChapterString: "ChapString",
  ChapterLanguage: "ChapLanguage",
  ChapterCountry: "ChapCountry",
  ChapterProcess: "ChapProcess",
  ChapterProcessCodecID: "ChapProcessCodecID",
  ChapterProcessPrivate: "ChapProcessPrivate",
  ChapterProcessCommand: "ChapProcessCommand",
  ChapterProcessTime: "ChapProcessTime",
  ChapterProcessData: "ChapProcessData",
};
export const TAG_NAMES: Names = {
  TrackUID: "TagTrackUID",
  EditionUID: "TagEditionUID",
  ChapterUID: "TagChapterUID",
  AttachmentUID: "TagAttachmentUID",
  Simple: "SimpleTag",
  Name: "TagName",
  String: "TagString",
  Binary: "TagBinary",
  DefaultLanguage: "TagDefault",
};

/** Adds the values that Matroska needs but an XML file may omit. */
const COMPLETIONS: Readonly<Partial<Record<ElementName, (element: Master) => Master>>> = {
  ChapterDisplay: withDisplayLanguages,
  SimpleTag: (simple) => {
    const [language] = [...textsOf(simple, "TagLanguageIETF"), ...textsOf(simple, "TagLanguage")];
    if (!language) return simple;
    return withValue(withValue(simple, "TagLanguage", iso639(language)), "TagLanguageIETF", language);
  },
  Tag: (tag) => childOf(tag, "Targets") ? tag : { ...tag, children: [master("Targets"), ...tag.children] },
};

export function tagsFrom(tags: readonly ExchangeNode[]): Master[] {
  return mastersOf(master("Tags", tags.map((tag) => elementOf(tag, TAG_NAMES))), "Tag");
}

/**
 * An edition or chapter without a UID takes the UID of the one at the same position in `former`. Importing the same
 * file again then produces the same chapters, and they keep their tags.
 */
export function chaptersFrom(editions: readonly ExchangeNode[], former: Master): Master {
  const chapters = { ...former, children: editions.map((edition) => elementOf(edition, CHAPTER_NAMES)) };
  const taken = new Set<bigint | null>();
  const below = (each: Master): Master[] => [...mastersOf(each, "EditionEntry"), ...mastersOf(each, "ChapterAtom")];
  const note = (each: Master): void => {
    taken.add(uidOf(each, "EditionUID") ?? uidOf(each, "ChapterUID"));
    below(each).forEach(note);
  };
  note(chapters);

  function withUids(parent: Master, formerParent: Master | null, name: "EditionEntry" | "ChapterAtom"): Master {
    const uidName = name === "EditionEntry" ? "EditionUID" : "ChapterUID";
    const predecessors = mastersOf(formerParent, name).values();
    return mapMasters(parent, name, (each) => {
      const old = predecessors.next().value ?? null;
      const isSame = numberOf(old, "ChapterTimeStart") === numberOf(each, "ChapterTimeStart");
      const inherited = isSame && !taken.has(uidOf(old, uidName)) ? uidOf(old, uidName) : null;
      return withUids(withValue(each, uidName, uidOf(each, uidName) ?? inherited ?? randomUid()), old, "ChapterAtom");
    });
  }
  return withUids(chapters, former, "EditionEntry");
}

function elementOf({ name: written, content }: ExchangeNode, names: Names): Element {
  const name = names[written] ?? written as ElementName;
  if (typeof content !== "string") {
    const element = master(name as NameOf<"master">, content.map((child) => elementOf(child, names)));
    return COMPLETIONS[name]?.(element) ?? element;
  }
  const { type } = SCHEMA[name];
  const value = type === "uint" ? BigInt(content) : type === "binary" ? Buffer.from(content, "hex") : content;
  return leaf(name as LeafName, value);
}

function textsOf(parent: Master, name: LeafName): string[] {
  return childrenOf(parent, name).flatMap((child) => child.kind === "leaf" ? decodeText(child.data) || [] : []);
}

/** Old players read a language and a country, and new ones only the IETF tag, so each is derived from the other. */
function withDisplayLanguages(display: Master): Master {
  const [stated, codes, countries] = (["ChapLanguageIETF", "ChapLanguage", "ChapCountry"] as const)
    .map((name) => textsOf(display, name)) as [string[], string[], string[]];
  const regionsOf = (code: string): string[] =>
    countries.length === 0 || code.includes("-")
      ? [code]
      : countries.map((country) => `${code}-${country === "uk" ? "GB" : country.toUpperCase()}`);
  const tags = stated.length > 0 ? stated : (codes.length > 0 ? codes : ["en"]).flatMap(regionsOf);
  const regions = tags.flatMap((tag) => /-([A-Z]{2})\b/.exec(tag)?.[1]?.toLowerCase().replace("gb", "uk") ?? []);
  const lists = {
    ChapLanguage: tags.map((tag) => iso639(tag)),
    ChapLanguageIETF: tags,
    ChapCountry: countries.length > 0 ? countries : regions,
  };
  return (Object.entries(lists) as [LeafName, string[]][]).reduce(
    (changed, [name, texts]) =>
      appendChildren(replaceChildren(changed, name, []), [...new Set(texts)].map((text) => leaf(name, text))),
    display,
  );
}
