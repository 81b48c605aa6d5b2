/** Decides whether a new file is a better copy of an episode, or another episode with the same file name. */
import { basename } from "node:path";
import { locateEpisodeNumbers, plain, withoutExtension } from "../model/episode/name.ts";

/** The names that rippers, recorders and cameras give to every new file, such as `title_t00` or `00001`. */
const REUSED_NAME =
  /^(\d{4,}|.*[ .-]t\d{2,3}|(title|track|vts|dvd|dis[ck]|rip|stream|video|movie|rec|record(ing)?|capture|out(put)?|te?mp|new|untitled)[ \d.-]*)$/i;
const TITLE_WITH_YEAR = /\p{L}.*\b(19|20)\d\d\b/u;
/** A PAL release runs 4% shorter than the same episode at 23.976 frames a second. */
const RELEASE_TOLERANCE = 0.05;
const SAME_LENGTH_TOLERANCE = 0.005;
const ROUNDING_SECONDS = 0.1;

interface Comparison {
  /** The name that both sources had. */
  readonly path: string;
  /** In seconds. */
  readonly oldDuration: number | null;
  readonly newDuration: number | null;
  /** Whether both begin with the same data. */
  readonly startsAlike: boolean;
  /** Whether ffx removed the old source after a full verification, so that it cannot have been an unfinished file. */
  readonly wasReplaced: boolean;
}

/** Null if the new source is probably the same complete episode; otherwise the reason to doubt that. */
export function doubtAboutUpgrade(comparison: Comparison): string | null {
  const { path, oldDuration, newDuration, startsAlike, wasReplaced } = comparison;
  if (oldDuration === null || newDuration === null) return "its duration is not known";
  const growth = newDuration - oldDuration;
  if (startsAlike && Math.abs(growth) <= ROUNDING_SECONDS) return null;
  const name = plain(withoutExtension(basename(path)));
  if (REUSED_NAME.test(name)) return "its name does not say which episode it is";
  const numbers = locateEpisodeNumbers(basename(path));
  const saysWhatItIs = TITLE_WITH_YEAR.test(name) || (numbers !== null && /\p{L}/u.test(name.slice(0, numbers.start)));
  const tolerance = ROUNDING_SECONDS + oldDuration * (saysWhatItIs ? RELEASE_TOLERANCE : SAME_LENGTH_TOLERANCE);
  if (growth < -tolerance) return "it is shorter";
  // The old source may have been a sample, or a recording that had not ended yet.
  return growth <= tolerance || ((saysWhatItIs || startsAlike) && !wasReplaced) ? null : "it is longer";
}
