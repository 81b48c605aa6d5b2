/** Videos of a show whose number looks like an episode's, but counts something else. */
import { locateEpisode, parseEpisodeName, plain, withoutExtension } from "./name.ts";
import type { EpisodeNumbers } from "./numbers.ts";
import { SPECIAL_WORD } from "./rivals.ts";

const SEASONS_EXTRAS = /(?:^|[ .])(?:season[ .]?|s)\d\d?[ .-]+(?:extras?|bonus|featurettes)(?:$|[ .])/i;
/** An anime's opening or ending without credits. */
const CREDITLESS = /(?<!\p{L})NC(?:OP|ED)(?!\p{L})/u;
const OVA_FOLDER = /^(?:ova|oad)s?$/i;
const SPECIALS_NUMBER = /(?<!\p{L})special[ .]?\d+[ .]*(?:$|[[(])|\d[ .]*[[(](?:ova|oad|special)[\])]/iu;

/** `Season 1 Extras/05`, `Harbor.S01.Extras.05` and `Harbor - 02 NCED`. */
export function isShowExtra(stem: string, folder: string): boolean {
  return !locateEpisode(stem, false) &&
    ([stem, folder].some((name) => SEASONS_EXTRAS.test(plain(name))) || CREDITLESS.test(stem));
}

/** `OVA/Harbor - 01`, `Harbor - 08 (OVA)` and `Harbor Christmas Special 2`. */
export function hasSpecialsNumber(path: string): boolean {
  const [fileName = "", folder = ""] = path.split(/[/\\]/).reverse();
  const stem = plain(withoutExtension(fileName));
  return !locateEpisode(stem, false) && (OVA_FOLDER.test(folder) || SPECIALS_NUMBER.test(stem));
}

/** The number of `Harbor OVA - 01` or `Harbor Special 2`, which is no episode until something gives the season. */
export function numberAfterSpecialWord(fileName: string): EpisodeNumbers | null {
  return SPECIAL_WORD.test(plain(fileName)) ? parseEpisodeName(`Specials/${fileName}`) : null;
}
