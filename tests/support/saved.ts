import { Buffer } from "node:buffer";
import { join } from "node:path";
import { scratchFolder } from "./scratch.ts";
import { tryTool } from "./tools.ts";

/** Writes text or bytes to a new file, and gives its path. */
export function saved(name, content) {
  const path = join(scratchFolder(), name);
  Deno.writeFileSync(path, Buffer.from(content));
  return path;
}

/** The text's bytes in an encoding, from iconv. */
export function encoded(text, encoding) {
  const { code, bytes, stderr } = tryTool("iconv", ["-f", "UTF-8", "-t", encoding, saved("text", text)]);
  if (code !== 0) throw new Error(stderr);
  return bytes;
}
