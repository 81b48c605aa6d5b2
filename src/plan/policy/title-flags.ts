/** Reads from a track's title whether it is forced, SDH, a commentary or an audio description. */
import { cached } from "../../model/cached.ts";
import { parseLanguage } from "../../model/language.ts";
import { sortFlags, type TrackFlag, type TrackType } from "../../model/media.ts";
import { fold, FULL_SUBTITLES, isPropertyWord, wordsIn } from "./title-words.ts";

export interface TitleReading {
  readonly flags: readonly TrackFlag[];
  /** What the title says besides flags and properties, such as `Latino` or `by the director`. */
  readonly rest: string;
  /** The track does not hold the dialogue. */
  readonly isBonus: boolean;
}

interface Marker {
  readonly flag: TrackFlag;
  readonly types: readonly TrackType[];
  /**
   * Where the words count. Some also occur in other titles, such as `Forced Entry` or `Vital Signs`: those count only at
   * the `end` of a part of the title, or `alone` in a part with nothing but languages and formats.
   */
  readonly place: "anywhere" | "end" | "alone";
  readonly words: RegExp;
}

function marker(flag: TrackFlag, types: TrackType[], place: Marker["place"], ...words: string[]): Marker {
  let compiled: RegExp | undefined;
  return {
    flag,
    types,
    place,
    // Compiling them all is slow, and most runs read no title.
    get words(): RegExp {
      return compiled ??= new RegExp(`(?<![\\p{L}\\p{N}])(${words.join("|")})(?![\\p{L}\\p{N}])`, "gu");
    },
  };
}

/** The words are in lower case and have no accents. */
const MARKERS: readonly Marker[] = [
  marker(
    "commentary",
    ["audio", "subtitle"],
    "anywhere",
    "(audio ?)?commentar(y|ies)",
    "\\p{L}*kommentare?(spur)?",
    "commentaires?",
    "(audio)?comentarios?",
    "commento",
  ),
  marker(
    "visual-impaired",
    ["audio"],
    "anywhere",
    "audio[ -]?(des[ck]ri(p[tc]ions?|bed|ptiva|ptive)|vision|beschreibung)",
    "descri(ptive|bed)( (audio|video)( service)?)?",
    "visual(ly)?[ -]impaired",
    "hoe?rfilm(fassung)?",
    "(fur )?(blinde und )?sehbehinderte",
    "malvoyants?",
  ),
  marker("visual-impaired", ["audio"], "alone", "ad", "dvs", "descriptions?"),
  marker(
    "hearing-impaired",
    ["subtitle"],
    "anywhere",
    "sdh",
    "(deaf (and|or|&) )?hard[ -]of[ -]hearing",
    "hearing[ -]impaired",
    "closed[ -]caption(s|ed)?",
    "(fur )?(hoe?rgeschae?digte?|gehoe?rlose)",
    "(sourds (et|&) )?malentendants?",
    "(para )?sordos",
    "non udenti",
  ),
  marker("hearing-impaired", ["subtitle"], "alone", "cc", "hi", "hoh", "sme"),
  marker("forced", ["subtitle"], "end", "forced", "erzwungene?", "for[zc]ad[oa]s?", "forzat[io]"),
  marker(
    "forced",
    ["subtitle"],
    "anywhere",
    "forced(?= (narrative|only|by|for|subs?|subtitles?)\\b)",
    "signs? ?(&|and|\\+|/) ?songs?",
    "songs? ?(&|and|\\+|/) ?signs?",
    "foreign (parts|dialogue)( only)?",
  ),
  marker(
    "forced",
    ["subtitle"],
    "alone",
    "forcee?s?",
    "signs?( only)?",
    "s&s",
    "foreign( only)?",
    "schilder",
    "panneaux",
    "carteles",
    "letreros",
  ),
];

const NEGATION = /(?<!\p{L})(non?|not|without|w\/o|stripped|removed|nicht|ohne|kein(e|en)?|sans|pas|sin)[ _-]?$/u;
const REMOVED = /^( (removed|stripped|entfernt)|[ -](free|less|frei))\b/;
/** `Signs (2002)` is a film. */
const YEAR = /\b(19|20)\d\d\b/;
const BONUS =
  /\b(isolated|score|music|musik(spur)?|musique|musica|m ?& ?e|effects|instrumental|karaoke|interviews?|entrevista|trivia|facts|lyrics|songs|titles|chapters)\b/;
const PART_SEPARATOR = /[()[\]{}|,;/]| - |_/;

export const readTitle = cached((title: string | null, type: TrackType, language: string | null): TitleReading =>
  read((title ?? "").normalize("NFC"), type, language)
);

function read(title: string, type: TrackType, language: string | null): TitleReading {
  const [folded, flags] = [fold(title), new Set<TrackFlag>()];
  let rest = title;
  const isFiller = (word: string): boolean =>
    isPropertyWord(word, language) || (word.length > 3 && parseLanguage(word) !== null) ||
    MARKERS.some(({ words }) => word.search(words) === 0);
  for (const { flag, place, words } of MARKERS.filter(({ types }) => types.includes(type))) {
    // A commentary's subtitles are not forced, and neither are full subtitles that include the signs.
    if (flag === "forced" && (flags.has("commentary") || FULL_SUBTITLES.test(folded))) continue;
    for (const { 0: found, index } of folded.matchAll(words)) {
      const [before, after] = [folded.slice(0, index), folded.slice(index + found.length)];
      const [left, right] = [before.split(PART_SEPARATOR).at(-1), after.split(PART_SEPARATOR)[0]].map((part) =>
        wordsIn(part ?? "")
      );
      const fits = place === "anywhere" ||
        (right!.every(isFiller) && (place === "end" || (left!.every(isFiller) && !YEAR.test(folded))));
      // `hi` is also the code of Hindi.
      if (!fits || NEGATION.test(before) || REMOVED.test(after) || found === language) continue;
      flags.add(flag);
      rest = rest.slice(0, index) + " ".repeat(found.length) + rest.slice(index + found.length);
    }
  }
  return {
    flags: sortFlags(flags),
    rest: wordsIn(rest).filter((word) => !isPropertyWord(word, language)).join(" "),
    isBonus: BONUS.test(fold(rest)) && !(type === "subtitle" && FULL_SUBTITLES.test(folded)),
  };
}
