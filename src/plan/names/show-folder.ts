/** The folder that a show has in a library, as ffx names it and as other programs do. */
import { basename, join, resolve } from "node:path";
import { providerIds, withoutIds } from "../../model/episode/ids.ts";
import { nameKey } from "../../model/name-key.ts";
import type { ServerLayout } from "../../model/rules/resolved.ts";

/** `Show/Season 1/Disc 1`. */
const PATHS_TO_SHOW_FOLDER = [".", "..", "../.."];

export function withId(name: string, id: number, layout: ServerLayout): string {
  return `${name} ${layout === "jellyfin" ? `[tmdbid-${id}]` : `{tmdb-${id}}`}`;
}

/** `bare` is the folder's name without IDs, and `name` is that without the year. */
export function readFolderName(folder: string): { bare: string; name: string; year: number | null } {
  const bare = withoutIds(folder).trim();
  const [, name = bare, year] = /^(.+?) ?\((\d{4})\)$/.exec(bare) ?? [];
  return { bare, name, year: year ? Number(year) : null };
}

/** The same for all folders of one name, whatever their year and ID. */
export function folderKey(folder: string): string {
  return nameKey(readFolderName(folder).name) || folder.normalize("NFC");
}

/** A file that is already in a show's folder stays in that library. Such a folder has an ID, or the show's name. */
export function libraryRoot(folder: string, showFolder: string | undefined): string {
  if (showFolder === undefined) return folder;
  const isShowFolder = (path: string): boolean => {
    const name = basename(resolve(path));
    return withoutIds(name) !== name || folderKey(name) === folderKey(showFolder);
  };
  const found = PATHS_TO_SHOW_FOLDER.map((path) => join(folder, path)).find(isShowFolder);
  return found === undefined ? folder : join(found, "..");
}

/**
 * Whether an existing folder can stand in for the `wanted` one. It has the same name in another Unicode form, or the
 * show's name with an ID that the layout's server reads too. Sonarr's `[tvdbid-1]` folders hold its artwork and settings.
 */
export function isAsGoodAs(folder: string, wanted: string, layout: ServerLayout): boolean {
  if (folder.normalize("NFC") === wanted) return true;
  const [ids, own, other] = [providerIds(folder), readFolderName(folder), readFolderName(wanted)];
  const [mark, id] = [folder.slice(own.bare.length), providerIds(wanted).tmdb];
  if (!mark.includes(layout === "jellyfin" ? "[" : "{") || (ids.tmdb ?? id) !== id) return false;
  // A folder with just the mark that ffx writes was named by ffx, so it follows a change of the show's name.
  if (ids.tmdb && wanted.endsWith(mark)) return false;
  return nameKey(own.name) === nameKey(other.name) && (own.year ?? other.year) === (other.year ?? own.year);
}
