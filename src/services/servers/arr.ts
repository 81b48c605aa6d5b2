/** Sonarr and Radarr, whose APIs differ only in their words for a series and a movie. */
import { basename } from "node:path";
import * as v from "valibot";
import { FfxError } from "../../model/error.ts";
import { determined, parseLanguage } from "../../model/language.ts";
import { pathKey, pathOnServer, type Server, SERVER_NAMES } from "../../model/servers.ts";
import { findMedia } from "../../platform/files/find-media.ts";
import { isFolder, isVideoName } from "../../platform/files/walk.ts";
import { foldersUpFrom, type ServerClient } from "./client.ts";
import { ask, send } from "./http.ts";

/** The list of a large library takes long on a NAS. A quick call before it shows whether the server is up. */
const LIST_TIMEOUT_MS = 60_000;
const WORDS = {
  sonarr: { list: "series", command: "RescanSeries", id: "seriesId" },
  radarr: { list: "movie", command: "RescanMovie", id: "movieId" },
} as const;

const Status = v.object({ appName: v.nullish(v.string()), version: v.string() });
const Item = v.object({
  id: v.number(),
  path: v.nullish(v.string()),
  tmdbId: v.nullish(v.number()),
  originalLanguage: v.nullish(v.object({ id: v.number(), name: v.nullish(v.string()) })),
});
type Item = v.InferOutput<typeof Item>;

export interface Arr extends ServerClient {
  /** Of the series or movie whose folder this is, or else of the one with this TMDB ID. */
  readonly originalLanguage: (folder: string, tmdbId: number | undefined) => Promise<string | null>;
}

export function arr(server: Server, signal?: AbortSignal): Arr {
  const [name, words] = [SERVER_NAMES[server.type], WORDS[server.type === "sonarr" ? "sonarr" : "radarr"]];
  const check = async (): Promise<string> => {
    const { appName, version } = await ask(server, "/api/v3/system/status", Status, { signal });
    if ((appName ?? name) === name) return `version ${version}`;
    throw new FfxError(`the answer is not from ${name}`, { hint: "check its url and its type" });
  };
  let listed: Promise<Map<string, Item>> | undefined;
  const itemsByPath = (): Promise<Map<string, Item>> =>
    listed ??= check()
      .then(() => ask(server, `/api/v3/${words.list}`, v.array(Item), { signal, timeout: LIST_TIMEOUT_MS }))
      .then((items) => new Map(items.flatMap((item) => item.path ? [[pathKey(item.path), item]] : [])));
  const ownerOf = async (folder: string): Promise<{ item: Item; home: string } | undefined> => {
    const items = await itemsByPath();
    return foldersUpFrom(folder).flatMap((home) => {
      const item = items.get(pathKey(pathOnServer(home, server.map)));
      return item ? { item, home } : [];
    })[0];
  };
  return {
    check,
    rescan: async (folders, notice) => {
      const owners = await Promise.all(folders.map(ownerOf));
      const homes = new Map(owners.flatMap((owner) => owner ? [[owner.item.id, owner.home]] : []));
      for (const [id, home] of homes) {
        if (await holdsVideo(home)) {
          await send(server, "/api/v3/command", { body: { name: words.command, [words.id]: id } });
        } // A scan would find every file missing, and start to download them again.
        else {notice(
            `${name} still has the folder ${home}, which is gone or has no videos; set the new path in ${name}`,
          );}
      }
      return homes.size;
    },
    originalLanguage: async (folder, tmdbId) => {
      const item = (await ownerOf(folder))?.item ??
        (tmdbId === undefined ? null : (await itemsByPath()).values().find((each) => each.tmdbId === tmdbId));
      const { id = 0, name: language } = item?.originalLanguage ?? {};
      // IDs up to 0 are Unknown, Any and Original. Tracks seldom state the region of `Portuguese (Brazil)`.
      return id > 0 && language ? determined(parseLanguage(language.replace(/\s*\(.*/, ""))) : null;
    },
  };
}

/** A rename leaves the old folder of a show behind. */
async function holdsVideo(folder: string): Promise<boolean> {
  if (!isFolder(folder)) return false;
  for await (const { path } of findMedia([folder])) if (isVideoName(basename(path))) return true;
  return false;
}
