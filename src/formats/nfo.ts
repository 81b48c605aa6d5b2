/** Reads provider IDs from an NFO file: the XML of Kodi, Jellyfin and Radarr, or a release's text with links. */
import type { ProviderIds } from "../model/episode/ids.ts";
import type { TitleKind } from "../model/rules/answer.ts";

export interface NfoIds {
  readonly ids: ProviderIds;
  /** Null if the file does not say whether it is about a show or a movie. */
  readonly kind: TitleKind | null;
}

/** People and collections have IDs too, in elements of the same names. An episode's IDs are not its show's. */
const OTHERS = /<!--.*?(?:-->|$)|<(actor|set|episodedetails|plot|outline)(?:\s[^<>/]*)?>.*?(?:<\/\1\s*>|$)/gs;
const VALUE = String.raw`\s*(?:<!\[cdata\[\s*)?(?<id>(?:tt)?\d{1,10})\s*(?:\]\]>\s*)?<`;
const ELEMENTS = [
  new RegExp(String.raw`<uniqueid\s[^<>]*?type\s*=\s*["'](?<provider>tmdb|tvdb|imdb)["'][^<>]*>${VALUE}`, "g"),
  new RegExp(String.raw`<(?<provider>tmdb|tvdb|imdb)_?id>${VALUE}`, "g"),
  /<id>\s*(?<id>tt\d{7,8})\s*</g,
];
const LINKS = [
  /imdb\.\w{2,3}\/(?:\w\w\/)?title\/(?<id>tt\d{7,8})/g,
  /themoviedb\.org\/(?<kind>movie|tv)\/(?<id>\d{1,10})/g,
  /the(?<provider>tvdb)\.com\/(?:(?:index\.php)?\?tab=series&(?:amp;)?id=|dereferrer\/series\/)(?<id>\d{1,10})/g,
];

export function readNfo(bytes: Uint8Array): NfoIds {
  // IDs are ASCII, so dropping zero bytes reads UTF-16 as well as UTF-8 and the code pages of release texts.
  const whole = new TextDecoder("latin1").decode(bytes.filter((byte) => byte !== 0)).toLowerCase();
  const text = whole.replace(OTHERS, "");
  const found = [...ELEMENTS, ...LINKS].flatMap((form) => [...text.matchAll(form)]).map(({ groups = {} }) => ({
    provider: groups.provider ?? (groups.kind ? "tmdb" : "imdb"),
    id: groups.id!,
    kind: groups.kind,
  })).filter(({ provider, id }) => id.startsWith("tt") === (provider === "imdb") && id !== "0");
  // A text that links to several movies names none of them.
  const ids = [...Map.groupBy(found, ({ provider }) => provider)]
    .filter(([, all]) => all.every(({ id }) => id === all[0]!.id))
    .map(([provider, [first]]) => [provider, first!.id]);
  const root = /<(movie|tv)(?:show)?[\s>]/.exec(text)?.[1] ?? found.find(({ kind }) => kind)?.kind;
  return { ids: Object.fromEntries(ids), kind: root === undefined ? null : root === "tv" ? "show" : "movie" };
}
