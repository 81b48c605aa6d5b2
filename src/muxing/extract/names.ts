import { extname } from "node:path";
import { cleanName, fitName } from "../../plan/names/file-name.ts";

const MAX_EXTENSION_LENGTH = 16;

/** The stored name is untrusted input, so any folders are removed from it. */
export function attachmentFileName(stored: string, prefix = ""): string {
  const name = cleanName(stored.split(/[/\\]/).at(-1) ?? "") || "attachment";
  const extension = extname(name).length > MAX_EXTENSION_LENGTH ? "" : extname(name);
  return fitName(prefix + name.slice(0, name.length - extension.length), extension);
}
