/** What ffx asks of the configured media servers. One that fails costs a notice, and never fails a file. */
import { dirname, resolve } from "node:path";
import type { Episode } from "../../model/episode/episode.ts";
import { FfxError } from "../../model/error.ts";
import { describeServer, type Server } from "../../model/servers.ts";
import { realName } from "../../platform/files/identity.ts";
import { arr } from "./arr.ts";
import type { ServerClient } from "./client.ts";
import { jellyfin } from "./jellyfin.ts";
import { plex } from "./plex.ts";

interface Context {
  readonly notice: (text: string) => void;
  readonly log: (line: string) => void;
}

/** A file may be named through a symbolic link or by its real path, and the map must fit both. */
function withRealPaths(server: Server): Server {
  const real = Object.entries(server.map).map(([here, there]) => [realName(here), there]);
  return { ...server, map: { ...Object.fromEntries(real), ...server.map } };
}

export function clientOf(server: Server): ServerClient {
  return { jellyfin, plex, sonarr: arr, radarr: arr }[server.type](withRealPaths(server));
}

function messageOf(error: unknown): string {
  if (error instanceof FfxError) return error.message;
  throw error;
}

export async function notifyServers(
  servers: readonly Server[],
  folders: readonly string[],
  { notice, log }: Context,
): Promise<void> {
  await Promise.all(servers.map(async (server) => {
    try {
      const scans = await clientOf(server).rescan(folders, notice);
      log(
        `${describeServer(server)}: ${scans > 0 ? `scans asked for: ${scans}` : "it has none of the changed folders"}`,
      );
    } catch (error) {
      const text = `${describeServer(server)} was not told about the changes: ${messageOf(error)}`;
      log(text);
      notice(text);
    }
  }));
}

/** Asks Sonarr and Radarr, each once. */
export function originalLanguageFinder(
  servers: readonly Server[],
  { notice, signal }: Pick<Context, "notice"> & { readonly signal: AbortSignal },
): (path: string, episode: Episode) => Promise<string | null> {
  const clients = new Map(
    servers.filter(({ type }) => type === "sonarr" || type === "radarr")
      .map((server) => [server, arr(withRealPaths(server), signal)]),
  );
  return async (path, { show, movie }) => {
    for (const [server, client] of clients) {
      try {
        const work = server.type === "sonarr" ? show : movie;
        const language = await client.originalLanguage(dirname(resolve(path)), work?.id);
        if (language) return language;
      } catch (error) {
        const reason = messageOf(error);
        if (clients.delete(server)) notice(`${describeServer(server)} cannot tell the original language: ${reason}`);
      }
    }
    return null;
  };
}
