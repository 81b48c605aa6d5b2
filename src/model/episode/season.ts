import { AFTER_EPISODE, AFTER_SEASON, SEASON_WORD as WORD } from "./words.ts";

const ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"];
const HAN_NUMBERS = "一二三四五六七八九十";

const SEASON_FORMS = [
  String.raw`(?<number>\d{1,2})(?:st|nd|rd|th|ª|º)[ .-]?${WORD}(?!\p{L})`,
  String.raw`(?<number>${ORDINALS.join("|")})[ .-]season(?!\p{L})`,
  String.raw`(?<number>\d{1,2})${AFTER_SEASON}(?=[ .,]+\d+(?:${AFTER_EPISODE}|\.? ?folge|\.ser\b))`,
  String.raw`(?<number>\d{1,2})(?:-?й)?[ .]сезон(?![ .]?\d)`,
  String.raw`${WORD}[ .:№-]{0,2}(?<number>\d{1,2}|(?:19|20)\d\d)(?:[ .]?of[ .]?\d\d?(?=[ .]\d+[ .]?of))?(?!\d|[pi]\b)`,
  String.raw`(?:s|se[ .]?|series[ .]?)(?<number>\d{1,2})(?![\p{L}\d])`,
].map((form) => new RegExp(String.raw`(?<![\p{L}\d'’])${form}`, "iu")).concat(
  new RegExp(String.raw`第(?<number>\d{1,2}|[${HAN_NUMBERS}])[期季]`, "u"),
);

const FURTHER_SEASON = new RegExp(
  String.raw`^(?:(?:[-+&]| (?:&|to|and) )\d\d?|[ .]?[-+&][ .]?(?:s|${WORD}[ .]?)\d\d?)\b`,
  "iu",
);

/** Finds a season that is written separately from the episode. `number` is null for a range such as `S01-S04`. */
export function findSeason(name: string): { number: number | null; start: number; end: number } | null {
  for (const form of SEASON_FORMS) {
    const match = form.exec(name);
    if (match === null) continue;
    const text = match.groups?.number?.toLowerCase() ?? "";
    const end = match.index + match[0].length;
    const number = ORDINALS.indexOf(text) + 1 || HAN_NUMBERS.indexOf(text) + 1 || Number(text);
    return { number: FURTHER_SEASON.test(name.slice(end)) ? null : number, start: match.index, end };
  }
  return null;
}

export function folderSeason(folder: string): number | null {
  return /^specials?$/i.test(folder) ? 0 : findSeason(folder)?.number ?? null;
}
