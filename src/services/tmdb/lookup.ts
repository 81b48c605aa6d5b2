/** Decides between the cache and a request. */

import * as v from "valibot";
import { type Cache, DAY_MS, MAX_AGE_MS, type Saved } from "./cache.ts";
import { type Get, TmdbDown } from "./http.ts";

/** Returns null if TMDB has no such entry. `suffices` says whether a cached reply contains what the caller needs. */
export type Lookup = <T>(
  path: string,
  language: string,
  schema: v.GenericSchema<unknown, T>,
  suffices?: (reply: T) => boolean,
  /** `entry` names a separate cache entry, for a second schema of the same path. */
  more?: { readonly entry?: string; readonly query?: Readonly<Record<string, string>> },
) => Promise<T | null>;

const FRESH_MS = 30 * DAY_MS;
/** An incomplete reply expires sooner, because a new episode or its title may be added at any time. */
const FRESH_IF_LACKING_MS = DAY_MS / 24;

export function parseReply<T>(schema: v.GenericSchema<unknown, T>, body: unknown): T | null {
  const result = v.safeParse(v.nullable(schema), body);
  if (result.success) return result.output;
  throw new TmdbDown("its answer has an unknown format");
}

export function cachedLookup(get: Get, cache: Cache): Lookup {
  const known = new Map<string, Saved>();
  const pending = new Map<string, Promise<unknown>>();

  const saved = <T>(key: string, schema: v.GenericSchema<unknown, T>): Saved<T | null> | null => {
    const entry = known.has(key) ? null : cache.read(key);
    const parsed = entry && v.safeParse(v.nullable(schema), entry.value);
    if (entry && parsed?.success) known.set(key, { value: parsed.output, time: entry.time });
    return known.get(key) as Saved<T | null> | undefined ?? null;
  };
  const once = <T>(key: string, request: () => Promise<T>): Promise<T> => {
    const started = pending.get(key) ?? request().then((value) => {
      known.set(key, { value, time: Date.now() });
      cache.write(key, value);
      return value;
    }).finally(() => pending.delete(key));
    pending.set(key, started);
    return started as Promise<T>;
  };

  return async (path, language, schema, suffices = () => true, { entry, query } = {}) => {
    const key = [path.slice(1).replaceAll("/", "-"), entry, language].filter(Boolean).join(".");
    const old = saved(key, schema);
    // A timestamp in the future comes from a wrong clock, and must not keep the entry fresh until then.
    const age = old ? Math.abs(Date.now() - old.time) : Infinity;
    if (old && age < (old.value !== null && suffices(old.value) ? FRESH_MS : FRESH_IF_LACKING_MS)) return old.value;
    try {
      return await once(key, async () => parseReply(schema, await get(path, { ...query, language })));
    } catch (error) {
      if (error instanceof TmdbDown && old && age < MAX_AGE_MS) return old.value;
      throw error;
    }
  };
}
