/** The words in track titles that only repeat a track's properties, in English, German, French and Spanish. */
import { iso639, languageName } from "../../model/language.ts";

const TECHNICAL = [
  "e?ac-?3|e-ac-3|ddp?\\+?[\\d.]*|dd-?ex|dolby|digital|plus|true-?hd|atmos|dts(-?(hd|es|x|:x|ma|hra))*|hd|ma|hra?|master",
  "(he-?)?aac(-?lc)?[\\d.]*|lc|flac|l?pcm|opus|vorbis|mp[23]|mpeg|lossless|core|compatibility|downmix",
  "mono|stereo|estereo|surround|\\d\\.\\d(ch)?|\\d+(ch|k|kbps|kb/s|khz|-?bits?)|ch|channels?|kanale|kbps|kb/s|khz|bits?",
  "srt|subrip|ass|ssa|pgs|sup|vobsub|webvtt|vtt|utf-?8|text|subs?|subtitles?|untertitel|sous-titres?|subtitulos?",
  "audio|sound|ton(spur)?|track|spur|piste|pista|main|default|standard|normal|regular|soundhandler|subtitlehandler",
].join("|");
const FULL = "full|dialogues?|dialog|complete?s?|completos?|komplett|vollstandig|integral";

const TECHNICAL_WORD = new RegExp(`^(${TECHNICAL}|${FULL})$`);
/** Says that subtitles hold all the dialogue. */
export const FULL_SUBTITLES = new RegExp(`(?<!foreign |\\p{L})(${FULL})(?!\\p{L})`, "u");

/** Lower case, without accents. Every character keeps its position if the text is in NFC. */
export function fold(text: string): string {
  return text.replace(/[^\0-~]/gu, (letter) => {
    const [base = letter] = letter.normalize("NFD");
    return /[a-z]/i.test(base) ? base : letter;
  }).replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function wordsIn(text: string): string[] {
  // A number belongs to its unit, as in `640 kbps`.
  const joined = text.replace(/(\d) (?=(kbps|kb\/s|khz|bits?|channels|ch)\b)/gi, "$1").replace(
    /(\d)channels/gi,
    "$1ch",
  );
  return joined.match(/\d+kb\/s|[\p{L}\p{N}]+(?:['’.:-][\p{L}\p{N}]+|\p{M})*\+?/giu) ?? [];
}

const namesByLanguage = new Map<string | null, Set<string>>();

/** Whether a word names the track's own language, its codec, its channels or the like. */
export function isPropertyWord(word: string, language: string | null): boolean {
  let names = namesByLanguage.get(language);
  if (!names) {
    const spellings = language === null ? [] : [
      ...["en", "de", "fr", "es", language].map((locale) => languageName(language, locale)),
      ...[language, iso639(language), iso639(language, "T")],
    ];
    namesByLanguage.set(language, names = new Set(spellings.flatMap(wordsIn).map(fold)));
  }
  return names.has(fold(word)) || TECHNICAL_WORD.test(fold(word));
}
