/** Requests to TMDB. No message here quotes the runtime or the server, since both may repeat the key. */

import { setTimeout as sleep } from "node:timers/promises";
import { FfxError } from "../../model/error.ts";

/** In milliseconds. */
interface RetryTiming {
  readonly timeout: number;
  /** The first pause before another attempt; it doubles each time. */
  readonly pause: number;
  /** No attempt starts later than this after the first. */
  readonly total: number;
}

export interface Connection {
  readonly url: string;
  /** An API key or a read access token. */
  readonly key: string;
  readonly signal: AbortSignal;
  readonly log: (line: string) => void;
  readonly retryTiming?: RetryTiming;
}

/** TMDB returned no usable reply, so an expired cached reply may be used. */
export class TmdbDown extends FfxError {
  constructor(why: string) {
    super(`TMDB cannot be reached (${why})`, { hint: "try again later" });
  }
}

/** Returns the reply's JSON, or null if TMDB has no such entry. */
export type Get = (path: string, query: Readonly<Record<string, string>>) => Promise<unknown>;

type Attempt = { readonly body: unknown } | { readonly trouble: string; readonly retryAfter: number | null };

const DEFAULT_TIMING: RetryTiming = { timeout: 10_000, pause: 250, total: 20_000 };
const MAX_ATTEMPTS = 4;
/** How long to stop asking after a failure: long enough for the rest of a batch, short enough for `watch`. */
const GIVE_UP_FOR_MS = 5 * 60_000;
/** A token is a JWT, and a key 32 hexadecimal digits. */
const TOKEN = /^(?=eyJ|.*\..*\.|.{64})[\w.=-]+$/;

export function connect(connection: Connection): Get {
  const { url, signal, log, retryTiming = DEFAULT_TIMING } = connection;
  if (!/^https?:$/.test(URL.parse(url)?.protocol ?? "")) {
    throw new FfxError("FFX_TMDB_URL is not a web address", { hint: "set it to the API's base URL, ending in /3" });
  }
  let givenUp: { error: FfxError; until: number } | null = null;
  const giveUp = (error: FfxError): never => {
    givenUp = { error, until: Date.now() + GIVE_UP_FOR_MS };
    throw error;
  };
  return async (path, query) => {
    const deadline = Date.now() + retryTiming.total;
    for (let attempts = 1;; attempts++) {
      if (givenUp && Date.now() < givenUp.until) throw givenUp.error;
      const result = await attempt(connection, path, query, retryTiming.timeout);
      if (result instanceof FfxError) return giveUp(result);
      log(`TMDB ${path}?${new URLSearchParams(query)}${"trouble" in result ? `: ${result.trouble}` : ""}`);
      if ("body" in result) return result.body;
      const pause = result.retryAfter ?? retryTiming.pause * 2 ** (attempts - 1);
      if (attempts === MAX_ATTEMPTS || Date.now() + pause > deadline) return giveUp(new TmdbDown(result.trouble));
      await sleep(pause, null, { signal }).catch(() => signal.throwIfAborted());
    }
  };
}

/** Returns an error if a retry cannot help. */
async function attempt(
  { url, key, signal }: Connection,
  path: string,
  query: Readonly<Record<string, string>>,
  timeout: number,
): Promise<Attempt | FfxError> {
  const isToken = TOKEN.test(key);
  const address = `${url.replace(/\/+$/, "")}${path}?${new URLSearchParams(
    isToken ? query : { ...query, api_key: key },
  )}`;
  const headers = { accept: "application/json", ...isToken ? { authorization: `Bearer ${key}` } : {} };
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), timeout);
  try {
    const response = await fetch(address, { headers, signal: AbortSignal.any([signal, late.signal]) });
    return classifyResponse(response, jsonObject(await response.text()));
  } catch {
    signal.throwIfAborted();
    return { trouble: late.signal.aborted ? "no answer in time" : "no connection", retryAfter: null };
  } finally {
    clearTimeout(timer);
  }
}

function classifyResponse({ ok, status, headers }: Response, body: object | null): Attempt | FfxError {
  if (status === 401) return new FfxError("TMDB rejected the API key", { hint: "check TMDB_API_KEY" });
  if (status === 429 || status >= 500) {
    const trouble = status === 429 ? "too many requests" : `HTTP status ${status}`;
    return { trouble, retryAfter: retryAfter(headers.get("retry-after") ?? "") };
  }
  // A hotel Wi-Fi login page or a wrong URL must not look like a show without titles.
  if (body === null) return new TmdbDown(`the answer, with HTTP status ${status}, is not from TMDB`);
  if (status === 404) return { body: null };
  return ok ? { body } : new TmdbDown(`HTTP status ${status}`);
}

function jsonObject(text: string): object | null {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === "object" ? value : null;
  } catch {
    return null;
  }
}

/** The header holds seconds or a date. */
function retryAfter(header: string): number | null {
  const pause = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(pause) ? null : Math.max(0, pause);
}
