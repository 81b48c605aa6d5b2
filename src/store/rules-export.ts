import { dirname, join } from "node:path";
import { readRulesFile } from "../formats/rules/rules-file.ts";
import { explain, FfxError } from "../model/error.ts";
import { DEFAULT_DIGITS } from "../model/settings.ts";
import { accessOf, setAccess } from "../platform/files/access.ts";
import { syncFile, syncFolder } from "../platform/files/folders.ts";
import { orAbsent } from "../platform/files/identity.ts";
import { openWorkFolder } from "../platform/files/work-folder.ts";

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

/** Writes atomically: an existing export stays intact until the new one is complete. */
export async function writeExport(path: string, text: string): Promise<void> {
  try {
    const old = orAbsent(() => Deno.statSync(path));
    // A pipe or a device is written to, never replaced.
    if (old && !old.isFile) return await Deno.writeTextFile(path, text);
    const target = old ? Deno.realPathSync(path) : path;
    using work = openWorkFolder(target);
    const staged = join(work.path, "rules.json");
    Deno.writeTextFileSync(staged, text);
    if (old) setAccess(staged, accessOf(target));
    await syncFile(staged);
    Deno.renameSync(staged, target);
    syncFolder(dirname(target));
  } catch (error) {
    throw explain(error, "write the file", path);
  }
}
