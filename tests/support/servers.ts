/** Stand-ins for the media servers, on the loopback interface. SERV-6 checks this file against their published types. */
import type { MediaUpdateInfoDto, SystemInfo } from "@jellyfin/sdk/lib/generated-client/models/index.js";
import type * as Radarr from "tsarr/radarr/types";
import type * as Sonarr from "tsarr/sonarr/types";

export const TOKEN = "5ec2e7aa5ec2e7aa5ec2e7aa5ec2e7aa";

type Routes = Record<string, (body: never, url: URL) => unknown>;

function start(type: string, header: string, value: string, routesFor: (told: unknown[]) => Routes) {
  const state = {
    /** The scans that it was asked for. */
    told: [] as unknown[],
    requests: [] as Request[],
    fault: null as null | ((request: Request) => Response | Promise<Response> | undefined),
  };
  const routes = routesFor(state.told);
  const stopping = new AbortController();
  const options = { hostname: "127.0.0.1", port: 0, onListen: () => {}, signal: stopping.signal };
  const server = Deno.serve(options, async (request) => {
    const url = new URL(request.url);
    state.requests.push(new Request(url, { headers: request.headers }));
    const [fault, route] = [state.fault?.(request), routes[`${request.method} ${url.pathname}`]];
    if (fault) return fault;
    if (request.headers.get(header) !== value) return new Response(null, { status: 401 });
    if (!route) return new Response(null, { status: 404 });
    const isJson = request.headers.get("content-type") === "application/json";
    if (request.method === "POST" && !isJson) return new Response(null, { status: 415 });
    const reply = route((isJson ? await request.json() : null) as never, url);
    return reply === undefined ? new Response(null, { status: 204 }) : Response.json(reply);
  });
  return Object.assign(state, {
    config: { type, url: `http://127.0.0.1:${server.addr.port}`, tokenVariable: "TOKEN" },
    [Symbol.asyncDispose]: () => (stopping.abort(), server.finished),
  });
}

export const startJellyfin = () =>
  start("jellyfin", "authorization", `MediaBrowser Token="${TOKEN}"`, (told) => ({
    "GET /System/Info": (): SystemInfo => ({ Version: "10.11.2" }),
    "POST /Library/Media/Updated": ({ Updates }: MediaUpdateInfoDto) =>
      void told.push(Updates?.map(({ Path }) => Path)),
  }));

/** Plex publishes no types. Each root is one library. */
export const startPlex = (roots: string[]) =>
  start("plex", "x-plex-token", TOKEN, (told) => ({
    "GET /library/sections": () => ({
      MediaContainer: { Directory: roots.map((path, at) => ({ key: `${at + 1}`, Location: [{ id: at, path }] })) },
    }),
    ...Object.fromEntries(roots.map((_, at) => [
      `GET /library/sections/${at + 1}/refresh`,
      (_body: never, url: URL) => void told.push([at + 1, url.searchParams.get("path")]),
    ])),
  }));

type Item = [path: string, language?: string, tmdbId?: number];

const itemOf = (
  [path, name = "Unknown", tmdbId = 0]: Item,
  at: number,
): Sonarr.SeriesResource & Radarr.MovieResource => ({
  id: at + 1,
  path,
  tmdbId,
  originalLanguage: { id: name === "Unknown" ? 0 : 8, name },
});

export const startSonarr = (series: Item[]) =>
  start("sonarr", "x-api-key", TOKEN, (told) => ({
    ["GET " + ("/api/v3/system/status" satisfies Sonarr.GetApiV3SystemStatusData["url"])]:
      (): Sonarr.SystemResource => ({
        appName: "Sonarr",
        version: "4.0.15",
      }),
    ["GET " + ("/api/v3/series" satisfies Sonarr.GetApiV3SeriesData["url"])]: () => series.map(itemOf),
    ["POST " + ("/api/v3/command" satisfies Sonarr.PostApiV3CommandData["url"])]: (
      { name, seriesId }: Sonarr.CommandResource & { seriesId: number },
    ): Sonarr.CommandResource => ({ id: told.push([name, seriesId]), name, status: "queued" }),
  }));

export const startRadarr = (movies: Item[]) =>
  start("radarr", "x-api-key", TOKEN, (told) => ({
    ["GET " + ("/api/v3/system/status" satisfies Radarr.GetApiV3SystemStatusData["url"])]:
      (): Radarr.SystemResource => ({
        appName: "Radarr",
        version: "5.28.0",
      }),
    ["GET " + ("/api/v3/movie" satisfies Radarr.GetApiV3MovieData["url"])]: () => movies.map(itemOf),
    ["POST " + ("/api/v3/command" satisfies Radarr.PostApiV3CommandData["url"])]: (
      { name, movieId }: Radarr.CommandResource & { movieId: number },
    ): Radarr.CommandResource => ({ id: told.push([name, movieId]), name, status: "queued" }),
  }));
