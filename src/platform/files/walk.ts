/** Which names count as media, and listings of one folder. */
import { extname } from "node:path";
import { orAbsent } from "./identity.ts";

/** Jellyfin's list and a few recorders' extensions, without disc images and links, which ffmpeg cannot read. */
const VIDEO_EXTENSIONS = "mkv mk3d webm mp4 m4v mov qt f4v 3gp 3g2 avi divx xvid bivx amv ts m2ts mts m2t tp trp rec " +
  "tod mpg mpeg mpe m2p m2v m1v mpv vob vro evo pva ty wtv dvr-ms wmv asf flv ogv ogm rm rmvb dv mxf nsv nuv";
const AUDIO_EXTENSIONS = "mka m4a m4b mp3 flac wav ogg opus";
const VIDEO = new Set(VIDEO_EXTENSIONS.split(" "));
const MEDIA = VIDEO.union(new Set(AUDIO_EXTENSIONS.split(" ")));

/** Recycle bins, snapshots, thumbnails and servers' own copies. Their names have no leading dot. */
const SYSTEM_FOLDER = new RegExp(
  `^(?:${
    [
      "[#@]recycle|[#@$]?recycle[ .]bin|trashbox|network trash folder|temporary items",
      "[#@~]snapshots?|@recently-snapshot|@sharesnap|@gmt-.*",
      String.raw`@eadir|@tmp|@transcode|@__thumb|lost\+found|system volume information`,
      String.raw`plex versions|metadata|.*\.trickplay`,
    ].join("|")
  })$`,
  "i",
);

export function isHidden(name: string): boolean {
  return name.startsWith(".") || SYSTEM_FOLDER.test(name);
}

/** Skips a show's `theme.mp3`, because media servers look for it under that name. */
export function isMediaName(name: string): boolean {
  return !name.startsWith(".") && MEDIA.has(extensionOf(name)) && !/^theme\.\w+$/i.test(name);
}

export function isVideoName(name: string): boolean {
  return isMediaName(name) && VIDEO.has(extensionOf(name));
}

function extensionOf(name: string): string {
  return extname(name).slice(1).toLowerCase();
}

export function isFolder(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch {
    // Reading the path as a file will report the error.
    return false;
  }
}

/** `E2` comes before `E10`. Padded keys sort several times as fast as a collator does. */
export function inNaturalOrder<T extends { readonly name: string }>(entries: readonly T[]): T[] {
  return entries
    .map((entry) => ({
      entry,
      key: `${entry.name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, "0"))}\0${entry.name}`,
    }))
    .sort((a, b) => a.key < b.key ? -1 : 1)
    .map(({ entry }) => entry);
}

/** The names in a folder, in natural order; none if there is no such folder. */
export function namesIn(folder: string): string[] {
  return inNaturalOrder(orAbsent(() => [...Deno.readDirSync(folder)]) ?? []).map(({ name }) => name);
}

/** Lists each folder once, however many episodes it holds. */
export function folderLister(): (folder: string) => string[] {
  const listed = new Map<string, string[]>();
  return (folder) => listed.get(folder) ?? listed.set(folder, namesIn(folder)).get(folder) ?? [];
}
