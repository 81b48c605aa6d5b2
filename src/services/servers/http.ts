/** Requests to a media server. No message quotes the runtime or the server, since both may repeat the token. */
import * as v from "valibot";
import { FfxError } from "../../model/error.ts";
import { type Server, SERVER_NAMES, type ServerType } from "../../model/servers.ts";

const [TIMEOUT_MS, MAX_REDIRECTS] = [4000, 3];

const TOKEN_HEADERS: Readonly<Record<ServerType, (token: string) => Record<string, string>>> = {
  jellyfin: (token) => ({ "authorization": `MediaBrowser Token="${token}"` }),
  plex: (token) => ({ "x-plex-token": token }),
  sonarr: (token) => ({ "x-api-key": token }),
  radarr: (token) => ({ "x-api-key": token }),
};

interface Call {
  /** Makes the request a POST. */
  readonly body?: object;
  readonly query?: Readonly<Record<string, string>>;
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

function tokenOf({ tokenVariable }: Server): string {
  // A file of variables that was saved on Windows leaves a carriage return, and Docker keeps its quotes.
  const token = Deno.env.get(tokenVariable)?.trim().replace(/^(["'])(.*)\1$/, "$2");
  if (token && /^[!#-~]+$/.test(token)) return token;
  throw new FfxError(`${tokenVariable} ${token ? "does not hold a token" : "is not set"}`, {
    hint: "set it to the server's API key or token",
  });
}

/** The same address, or its HTTPS twin. Another port may be another program. */
function isSameServer(from: URL, to: URL): boolean {
  const isUpgrade = from.protocol === "http:" && to.protocol === "https:" && from.hostname === to.hostname;
  return from.origin === to.origin || (isUpgrade && to.port === "");
}

/** Returns the text of the reply. */
export async function send(server: Server, path: string, call: Call = {}): Promise<string> {
  const { body, query = {}, timeout = TIMEOUT_MS, signal } = call;
  const headers = {
    ...TOKEN_HEADERS[server.type](tokenOf(server)),
    "accept": "application/json",
    ...body && { "content-type": "application/json" },
  };
  let url = new URL(server.url);
  url.pathname = url.pathname.replace(/\/*$/, path);
  url.search = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&");
  const late = AbortSignal.timeout(timeout);
  const options = { headers, redirect: "manual", signal: AbortSignal.any(signal ? [late, signal] : [late]) } as const;
  const unreachable = (): never => {
    signal?.throwIfAborted();
    throw new FfxError(late.aborted ? "no answer in time" : "no connection", { hint: "check that it is running" });
  };
  for (let redirects = 0;; redirects++) {
    const response = await fetch(url, { ...options, ...body && { method: "POST", body: JSON.stringify(body) } })
      .catch(unreachable);
    const { ok, status, headers } = response;
    const text = await response.text().catch(unreachable);
    if (ok) return text;
    if (status === 401 || status === 403) {
      throw new FfxError("the token was refused", { hint: `check ${server.tokenVariable}` });
    }
    const next = status < 400 && headers.has("location") ? URL.parse(headers.get("location")!, url) : null;
    if (!next || redirects === MAX_REDIRECTS) {
      throw new FfxError(`HTTP status ${status}`, { hint: status < 500 ? "check its url" : "check its log" });
    }
    if (!isSameServer(url, next)) {
      throw new FfxError("it redirects to another host, which does not get the token", {
        hint: "put the address that it redirects to into the configuration",
      });
    }
    url = next;
  }
}

export async function ask<T>(
  server: Server,
  path: string,
  schema: v.GenericSchema<unknown, T>,
  call?: Call,
): Promise<T> {
  const reply = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), await send(server, path, call));
  if (reply.success) return reply.output;
  throw new FfxError(`the answer is not from ${SERVER_NAMES[server.type]}`, { hint: "check its url and its type" });
}
