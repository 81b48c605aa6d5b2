import { extname } from "node:path";
import { cleanName, fitName } from "../../plan/names/file-name.ts";

const MAX_EXTENSION_LENGTH = 16;

/** A stored name comes from the file, so it may name no folder. */
export function attachmentFileName(stored: string, prefix = ""): string {
  const name = cleanName(stored.split(/[/\\]/).at(-1) ?? "") || "attachment";
  const extension = extname(name).length > MAX_EXTENSION_LENGTH ? "" : extname(name);
  return fitName(prefix + name.slice(0, name.length - extension.length), extension);
}
