/** An episode or a movie can be split into files, which Jellyfin and Plex play in a row: `cd1`, `cd2`. */

export interface Part {
  /** As ffx writes it: `pt1`. */
  readonly name: string;
  /** False for `Part 2`, which may as well end a title. It is a part if another file differs only in that number. */
  readonly isCertain: boolean;
  /** The name without the part's number, in lower case. */
  readonly rest: string;
  readonly start: number;
}

const PART =
  /(?<=[ _.\])}-])[([]?(?<word>cd|dvd|part|pt|dis[ck])(?<gap>[ _.-]{0,2})(?<number>\d\d?|[a-d])(?![\p{L}\d'])[)\]]?/giu;
/** `Show S01 Disc 2 E05` is on a disc, and not a part of an episode. */
const LATER_EPISODE = /(?<![\p{L}])(?:s\d+)?e(?:p|pisode)?[ .]?\d|\dx\d\d(?!\d)|^[ ._-]+\d\d(?:$|[ ._-])/iu;

/** `stem` is a file name without its extension. */
export function findPart(stem: string): Part | null {
  const match = stem.search(PART) < 0 ? undefined : [...stem.matchAll(PART)].at(-1);
  if (match === undefined) return null;
  const { word = "", gap = "", number = "" } = Object.fromEntries(
    Object.entries(match.groups ?? {}).map(([name, text]) => [name, text.toLowerCase()]),
  );
  const after = stem.slice(match.index + match[0].length).replace(/_ffx$/, "");
  // DVD5 and DVD9 are sizes of discs.
  if (LATER_EPISODE.test(after) || (word === "dvd" && /^[59]$/.test(number))) return null;
  const isNumber = /\d/.test(number);
  const isCertain = /^(cd|dis[ck])$/.test(word) ? isNumber || after === "" : isNumber && gap === "" && after === "";
  return {
    name: `${word}${isNumber ? Number(number) : "abcd".indexOf(number) + 1}`,
    isCertain,
    rest: `${stem.slice(0, match.index)}${word}${after}`.toLowerCase(),
    start: match.index,
  };
}
