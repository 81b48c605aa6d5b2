import * as v from "valibot";
import { pathOnServer, type Server } from "../../model/servers.ts";
import type { ServerClient } from "./client.ts";
import { ask, send } from "./http.ts";

export function jellyfin(server: Server): ServerClient {
  return {
    check: async () => `version ${(await ask(server, "/System/Info", v.object({ Version: v.string() }))).Version}`,
    // Jellyfin finds the library of each path itself, and ignores a path that is in none.
    rescan: async (folders) => {
      const Updates = folders.map((folder) => ({ Path: pathOnServer(folder, server.map) }));
      await send(server, "/Library/Media/Updated", { body: { Updates } });
      return Updates.length;
    },
  };
}
