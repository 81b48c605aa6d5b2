/** The IDs that Jellyfin, Plex, Sonarr and Radarr put into names: `[tmdbid-1]`, `[tvdbid=1]`, `{imdb-tt1}`. */

const PROVIDERS = ["tmdb", "tvdb", "imdb", "tvmaze", "tvrage", "anidb", "anilist", "anisearch", "kitsu"] as const;
export type ProviderIds = Readonly<Partial<Record<typeof PROVIDERS[number], string>>>;

/** Jellyfin also takes an IMDb ID on its own. */
const ID_MARK = new RegExp(
  String.raw` ?[[{(](?:(?<provider>${
    PROVIDERS.join("|")
  })(?:id)?[-=] ?(?<id>(?:tt)?\d{1,10})|(?<imdb>tt\d{7,8}))[\]})]`,
  "gi",
);

export function providerIds(name: string): ProviderIds {
  if (name.search(ID_MARK) < 0) return {};
  return Object.fromEntries(
    name.matchAll(ID_MARK).map(({ groups: { provider = "imdb", id, imdb } = {} }) =>
      [provider, id ?? imdb ?? ""].map((text) => text.toLowerCase())
    ),
  );
}

export function withoutIds(name: string): string {
  return name.replace(ID_MARK, "");
}
