import { dirname, join } from "node:path";
import type { Tmdb } from "../../services/tmdb/client.ts";
import type { Invocation } from "../program/invocation.ts";

const TMDB_URL = "https://api.themoviedb.org/3";

/** Null without an API key. */
export async function openTmdb({ config, dryRun, signal, log }: Invocation): Promise<Tmdb | null> {
  const key = Deno.env.get("TMDB_API_KEY")?.trim().replace(/^Bearer\s+/i, "");
  if (!key) return null;
  return (await import("../../services/tmdb/client.ts")).createTmdb({
    url: Deno.env.get("FFX_TMDB_URL")?.trim() || TMDB_URL,
    key,
    language: config.tmdbLanguage,
    cacheFolder: join(dirname(config.databasePath), "tmdb-cache"),
    dryRun,
    signal,
    log,
  });
}
