import { changedWhileRead } from "../platform/files/blocks.ts";
import { changeStamp } from "../platform/files/identity.ts";
import type { FactCache } from "../store/cache.ts";

/** Increase this when the same file gives another result. */
const REVISION = 1;
const CACHED_DAYS = 180;

/** Takes a fact from the cache while the file is unchanged. The result of `find` must be plain JSON data. */
export async function remembered<T>(
  cache: FactCache | null | undefined,
  kind: string,
  path: string,
  find: () => Promise<T>,
  days = CACHED_DAYS,
): Promise<T> {
  const stampNow = async (): Promise<string> => `${REVISION} ${changeStamp(await Deno.stat(path))}`;
  const [stamp, earlier] = [await stampNow(), cache?.get(kind, path) as { stamp: string; value: T } | null | undefined];
  if (earlier?.stamp === stamp) return earlier.value;
  const value = await find();
  if (await stampNow() !== stamp) throw changedWhileRead(path);
  cache?.set(kind, path, { stamp, value }, days);
  // It took long to find, and the run may be killed.
  cache?.save();
  return value;
}
