import { cachePath, FactCache } from "../../store/cache.ts";
import type { Invocation } from "../program/invocation.ts";

export function openCache({ config, dryRun }: Invocation): FactCache {
  return new FactCache(cachePath(config.databasePath), dryRun);
}
