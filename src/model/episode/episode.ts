import type { Movie } from "../movie.ts";
import type { Pattern, Show } from "../rules/rules.ts";
import type { EpisodeNumbers } from "./numbers.ts";

export interface Numbering {
  readonly source: EpisodeNumbers | null;
  readonly target: EpisodeNumbers | null;
  readonly shiftedBy: "show" | "pattern" | null;
}

/** What the name, the rules and TMDB say about a file. */
export interface Episode {
  readonly show: Show | null;
  /** Set instead of `show`. */
  readonly movie?: Movie;
  readonly pattern: Pattern | null;
  readonly numbering: Numbering;
  /** The known titles of the target episodes. */
  readonly titles: readonly string[];
  readonly originalLanguage: string | null;
  /** For an episode in several files: `pt1`, `cd2`. */
  readonly part?: string;
  /** The show's or movie's folder in the target library, if that has a name which is as good as the one that ffx would give. */
  readonly folderName?: string;
  /** A sample or a trailer of a known show, or any under `--identify`. */
  readonly isExtra?: true;
  /** The pattern comes from the journal, and not from the file's name. */
  readonly isRemembered?: true;
}

export const UNKNOWN_EPISODE: Episode = {
  show: null,
  pattern: null,
  numbering: { source: null, target: null, shiftedBy: null },
  titles: [],
  originalLanguage: null,
};
