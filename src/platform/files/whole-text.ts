import { dirname, join } from "node:path";
import { explain } from "../../model/error.ts";
import { accessOf, setAccess } from "./access.ts";
import { readAt } from "./bytes.ts";
import { syncFile, syncFolder } from "./folders.ts";
import { orAbsent } from "./identity.ts";
import { openWorkFolder } from "./work-folder.ts";

/** Whether there is a file with content that does not begin with `start`. */
export function isOtherFile(path: string, start: string): boolean {
  try {
    const info = orAbsent(() => Deno.statSync(path));
    if (!info?.isFile || info.size === 0) return false;
    using file = Deno.openSync(path);
    return new TextDecoder().decode(readAt(file, 0, start.length)) !== start;
  } catch (error) {
    throw explain(error, "write the file", path);
  }
}

/** An earlier file stays until the new one is complete. */
export async function writeWholeText(path: string, text: string | Iterable<string>): Promise<void> {
  const pieces = ReadableStream.from(typeof text === "string" ? [text] : text);
  try {
    const old = orAbsent(() => Deno.statSync(path));
    // A pipe or a device is written to, never replaced.
    if (old && !old.isFile) return await Deno.writeTextFile(path, pieces);
    const target = old ? Deno.realPathSync(path) : path;
    using work = openWorkFolder(target);
    const staged = join(work.path, "text");
    await Deno.writeTextFile(staged, pieces);
    if (old) setAccess(staged, accessOf(target));
    await syncFile(staged);
    Deno.renameSync(staged, target);
    syncFolder(dirname(target));
  } catch (error) {
    throw explain(error, "write the file", path);
  }
}
