import * as v from "valibot";
import { pathKey, pathOnServer, type Server } from "../../model/servers.ts";
import { isFolder } from "../../platform/files/walk.ts";
import { foldersUpFrom, type ServerClient } from "./client.ts";
import { ask, send } from "./http.ts";

/** With more changed folders than this, one scan of the whole library is asked for. */
const MAX_FOLDER_SCANS = 50;

const Section = v.object({ key: v.string(), Location: v.optional(v.array(v.object({ path: v.string() })), []) });
const Sections = v.object({ MediaContainer: v.object({ Directory: v.optional(v.array(Section), []) }) });

export function plex(server: Server): ServerClient {
  const sections = async (): Promise<v.InferOutput<typeof Section>[]> =>
    (await ask(server, "/library/sections", Sections)).MediaContainer.Directory;
  return {
    check: async () => `libraries: ${(await sections()).length}`,
    rescan: async (folders) => {
      // A folder that is gone cannot be scanned, but a scan of its parent notices that.
      const existing = folders.map((folder) => foldersUpFrom(folder).find((each) => isFolder(each)) ?? folder);
      const paths = [...new Set(existing)].map((folder) => pathOnServer(folder, server.map));
      let scans = 0;
      for (const { key, Location } of await sections()) {
        const own = paths.filter((path) => Location.some((root) => pathKey(path).startsWith(pathKey(root.path))));
        for (const query of own.length > MAX_FOLDER_SCANS ? [undefined] : own.map((path) => ({ path }))) {
          await send(server, `/library/sections/${encodeURIComponent(key)}/refresh`, { query });
          scans++;
        }
      }
      return scans;
    },
  };
}
