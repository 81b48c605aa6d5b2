/** Caches TMDB's replies on disk, one file each. The cache is optional, so its errors are ignored. */

import { join } from "node:path";
import { orNull } from "../../platform/files/identity.ts";

export const DAY_MS = 24 * 60 * 60_000;
/** TMDB's terms allow six months. */
export const MAX_AGE_MS = 180 * DAY_MS;

export interface Saved<T = unknown> {
  readonly value: T;
  readonly time: number;
}

export interface Cache {
  readonly read: (key: string) => Saved | null;
  readonly write: (key: string, value: unknown) => void;
}

export function openCache(folder: string, readOnly: boolean): Cache {
  const pathOf = (key: string): string => join(folder, `${encodeURIComponent(key)}.json`);
  const read = (key: string): Saved | null =>
    orNull(() => ({ value: JSON.parse(Deno.readTextFileSync(pathOf(key))), time: savedAt(pathOf(key)) }));
  const write = (key: string, value: unknown): void => {
    if (readOnly) return;
    const staged = `${pathOf(key)}.${Deno.pid}`;
    orNull(() => {
      Deno.mkdirSync(folder, { recursive: true });
      Deno.writeTextFileSync(staged, JSON.stringify(value));
      Deno.renameSync(staged, pathOf(key));
    });
  };
  if (!readOnly) orNull(() => removeExpired(folder));
  return { read, write };
}

function removeExpired(folder: string): void {
  for (const { name } of Deno.readDirSync(folder)) {
    const path = join(folder, name);
    if (/^(?:tv|movie|find)\b.*\.json/.test(name) && Date.now() - savedAt(path) > MAX_AGE_MS) Deno.removeSync(path);
  }
}

function savedAt(path: string): number {
  return Deno.statSync(path).mtime?.getTime() ?? 0;
}
