import type { Movie } from "../../model/movie.ts";
import { withYear } from "../../model/rules/answer.ts";
import type { NameLayout } from "../../model/rules/resolved.ts";
import { cleanName, MAX_STEM_BYTES, shorten } from "./file-name.ts";
import { withId } from "./show-folder.ts";

/** Leaves room for the year, the ID, an edition, a version and a part. */
const MAX_TITLE_BYTES = MAX_STEM_BYTES - 100;
const MAX_EDITION_BYTES = 40;

export function movieName({ name, year }: Movie): string {
  return cleanName(withYear({ name: shorten(cleanName(name), MAX_TITLE_BYTES), year }));
}

/** The folder, if the layout has one, and the name without its extension. `folder` is one that exists already. */
export function moviePath(movie: Movie, layout: NameLayout, folder?: string): string[] {
  const [name, edition] = [movieName(movie), shorten(cleanName(movie.edition ?? ""), MAX_EDITION_BYTES)];
  const labelled = (stem: string, ...words: (string | undefined)[]): string =>
    [stem, words.filter(Boolean).join(" ")].filter(Boolean).join(" - ");
  if (layout === "flat") return [labelled(name, edition, movie.version)];
  const home = folder ?? withId(name, movie.id, layout);
  // Jellyfin shows files as versions of one movie only if they start with the folder's exact name.
  if (layout === "jellyfin") return [home, labelled(home, edition, movie.version)];
  return [home, labelled(edition ? `${name} {edition-${edition}}` : name, movie.version)];
}
