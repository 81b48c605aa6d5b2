import { readRulesFile } from "../formats/rules/rules-file.ts";
import { FfxError } from "../model/error.ts";
import { DEFAULT_DIGITS } from "../model/settings.ts";
import { orAbsent } from "../platform/files/identity.ts";

/** Whether writing there would destroy something other than an earlier export. */
export function holdsOtherContent(path: string): boolean {
  const info = orAbsent(() => Deno.statSync(path));
  if (!info?.isFile || info.size === 0) return false;
  try {
    readRulesFile(path, DEFAULT_DIGITS, () => {});
    return false;
  } catch (error) {
    if (error instanceof FfxError) return true;
    throw error;
  }
}
