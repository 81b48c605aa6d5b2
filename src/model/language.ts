/** Languages are stored as BCP 47 tags, with null for "undetermined". */
import { iso6392 } from "iso-639-2";
import { cached } from "./cached.ts";
import { EXTLANG_PREFIXES } from "./extlang.ts";

const ENTRY_BY_CODE = new Map(
  iso6392.flatMap((entry) => [entry.iso6392B, entry.iso6392T, entry.iso6391].map((code) => [code, entry] as const)),
);

/** Languages without an ISO 639-2 code use the code of their macrolanguage. */
const MACROLANGUAGES: Readonly<Record<string, string>> = {
  ...Object.fromEntries(EXTLANG_PREFIXES),
  pes: "fa",
  prs: "fa",
  ckb: "ku",
  kmr: "ku",
};

/** Language names are accepted in these languages, and in the language itself. */
const NAMING_LANGUAGES = ["en", "de"];

const TAG_SHAPE = /^[a-z]{2,3}(-[a-z0-9]{1,8})*$/;

/** The canonical form of a code or tag, including `und`; null if the text is not one. */
function canonicalTag(text: string): string | null {
  const lower = text.trim().toLowerCase().replaceAll("_", "-");
  if (!TAG_SHAPE.test(lower)) return null;
  const parts = lower.split("-");
  const [code = "", ...subtags] = EXTLANG_PREFIXES.get(parts[1] ?? "") === parts[0] ? parts.slice(1) : parts;
  const entry = ENTRY_BY_CODE.get(code);
  // Prefer the ISO table, because Intl merges some different languages, such as Twi into Akan.
  const primary = entry ? entry.iso6391 ?? entry.iso6392B : unlistedCode(code);
  if (primary === null || subtags.length === 0) return primary;
  try {
    return primary + new Intl.Locale(["und", ...subtags].join("-")).toString().slice("und".length);
  } catch {
    return null;
  }
}

function unlistedCode(code: string): string | null {
  if (code in MACROLANGUAGES || /^q[a-t][a-z]$/.test(code)) return code;
  return displayName(code, "en") === null ? null : new Intl.Locale(code).language;
}

const displayNames = new Map<string, Intl.DisplayNames>();

function displayName(tag: string, locale: string): string | null {
  let names = displayNames.get(locale);
  if (!names) {
    names = new Intl.DisplayNames([locale, "en"], { type: "language", fallback: "none", languageDisplay: "standard" });
    displayNames.set(locale, names);
  }
  return names.of(tag) ?? null;
}

const parseCached = cached(parseLanguage);

/** Reads a language stored in a file. An invalid value counts as undetermined. */
export function storedLanguage(text: string | null | undefined): string | null {
  return text ? determined(parseCached(text)) : null;
}

/** Rules and options use `und` for "undetermined"; tracks use null. */
export function determined(tag: string | null): string | null {
  return tag === "und" ? null : tag;
}

/** Reads `de`, `deu`, `ger`, `pt-BR`, `German`, `Deutsch` or `und`, in any letter case. Null for other text. */
export function parseLanguage(text: string): string | null {
  return canonicalTag(text) ?? tagByName().get(foldName(text)) ?? null;
}

let names: Map<string, string> | undefined;

function tagByName(): Map<string, string> {
  return names ??= new Map([
    ...iso6392.flatMap((entry) =>
      entry.name.split("; ").map((name) => [foldName(name), entry.iso6391 ?? entry.iso6392B] as const)
    ),
    ...[...commonLanguages(), "yue"].flatMap((tag) =>
      [tag, ...NAMING_LANGUAGES].map((locale) => [foldName(languageName(tag, locale)), tag] as const)
    ),
  ]);
}

function foldName(name: string): string {
  return name.trim().normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
}

/** Every language that has a two-letter code. */
export function commonLanguages(): string[] {
  return iso6392.flatMap((entry) => entry.iso6391 ?? []);
}

export const languageName = cached((tag: string, locale: string): string =>
  displayName(tag, locale) ?? ENTRY_BY_CODE.get(tag)?.name ?? tag
);

/** The ISO 639-2 code: the bibliographic form (`ger`) as in Matroska, or the terminological one (`deu`). */
export function iso639(tag: string | null, form: "B" | "T" = "B"): string {
  const code = tag?.split("-")[0] ?? "und";
  const entry = ENTRY_BY_CODE.get(MACROLANGUAGES[code] ?? code);
  if (!entry) return /^q[a-t][a-z]$/.test(code) ? code : "und";
  return form === "T" ? entry.iso6392T ?? entry.iso6392B : entry.iso6392B;
}

/** Whether a track's language is the wanted one or a variety of it: `pt-BR` is `pt`, but not `pt-PT`. */
export function languageMatches(actual: string | null, wanted: string | null): boolean {
  if (actual === null || wanted === null || wanted === "und") return (actual ?? "und") === (wanted ?? "und");
  if (actual === wanted || actual.startsWith(`${wanted}-`)) return true;
  const code = actual.split("-")[0] ?? "";
  return MACROLANGUAGES[code] === wanted || (wanted === "no" && (code === "nb" || code === "nn"));
}

type Labelled = { readonly language: string | null; readonly tags: Readonly<Record<string, string>> };

/** The language in a track's LANGUAGE tag, if that is another one than the header's. `por` does not contradict `pt-BR`. */
export function contradictingLanguage({ language, tags }: Labelled): string | null {
  const tagged = language === null ? null : storedLanguage(tags.LANGUAGE);
  return tagged !== null && iso639(tagged) !== iso639(language) ? tagged : null;
}

export function languageConflict(track: Labelled, name: string): string | null {
  const tagged = contradictingLanguage(track);
  return tagged &&
    `${name} is ${iso639(track.language)} in its header, but ${
      iso639(tagged)
    } in a LANGUAGE tag; ffx edit can set the right one`;
}

export const LANGUAGE_FORMS = ["canonical", "extlang", "off"] as const;
export type LanguageForm = typeof LANGUAGE_FORMS[number];

/** How MKVToolNix writes a language in each mode of `--normalize-language-ietf`. `off` keeps the subtags as given. */
export function spellLanguage(text: string, form: LanguageForm): string {
  const tag = parseLanguage(text) ?? text;
  const [code = "", prefix] = [tag.split("-")[0], EXTLANG_PREFIXES.get(tag.split("-")[0] ?? "")];
  if (form !== "off") return form === "extlang" && prefix ? `${prefix}-${tag}` : tag;
  const [first = "", ...subtags] = text.toLowerCase().split(/[-_]/);
  const cased = subtags.map((subtag) =>
    subtag.length === 2
      ? subtag.toUpperCase()
      : /^[a-z]{4}$/.test(subtag)
      ? subtag[0]!.toUpperCase() + subtag.slice(1)
      : subtag
  );
  return [first === prefix ? prefix : code, ...cased].join("-");
}
