/** The media servers of the configuration, and how their paths relate to those of this machine. */

export const SERVER_NAMES = { jellyfin: "Jellyfin", plex: "Plex", sonarr: "Sonarr", radarr: "Radarr" } as const;
export type ServerType = keyof typeof SERVER_NAMES;

export interface Server {
  readonly type: ServerType;
  readonly url: string;
  /** The environment variable that holds its token or API key. */
  readonly tokenVariable: string;
  /** From folders of this machine to the same folders as the server sees them. */
  readonly map: Readonly<Record<string, string>>;
}

/** `Sonarr at http://nas:8989`, without any password or query that the address has. */
export function describeServer({ type, url }: Server): string {
  const { origin, pathname } = new URL(url);
  return `${SERVER_NAMES[type]} at ${origin}${pathname.replace(/\/+$/, "")}`;
}

/** The server may run on another system than ffx, so this goes by the path's own form. */
const isWindowsPath = (path: string): boolean => /^([a-z]:([\\/]|$)|\\\\)/i.test(path);

function partsOf(path: string): string[] {
  return path.split(isWindowsPath(path) ? /[\\/]/ : "/").filter(Boolean);
}

/** Equal for two spellings of one folder. A folder's key starts with the keys of the folders above it. */
export function pathKey(path: string): string {
  const key = partsOf(path).map((part) => `${part}/`).join("").normalize("NFC");
  return isWindowsPath(path) ? key.toLowerCase() : key;
}

/** The longest entry of the map that fits decides. Without one, both use the same path. */
export function pathOnServer(path: string, map: Server["map"]): string {
  const key = pathKey(path);
  const [entry] = Object.entries(map).filter(([here]) => key.startsWith(pathKey(here)))
    .sort(([a], [b]) => partsOf(b).length - partsOf(a).length);
  if (!entry) return path;
  const [here, there] = entry;
  const rest = partsOf(path).slice(partsOf(here).length);
  return rest.length === 0 ? there : [there.replace(/[\\/]+$/, ""), ...rest].join(isWindowsPath(there) ? "\\" : "/");
}
