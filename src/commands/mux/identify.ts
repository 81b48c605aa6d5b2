/** `mux -i` and `mux -J`. */

import type { Identification } from "../../matroska/mux/identification.ts";
import { errorCode, explain, FfxError } from "../../model/error.ts";
import { identifyFile } from "../../muxing/mux/identify.ts";
import { notice, print, safe } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";

const FORMAT_VERSION = 17;

export async function printIdentification(path: string, asJson: boolean, invocation: Invocation): Promise<number> {
  const { signal, log, json: oneLine } = invocation;
  const printAsJson = (fields: object): void => {
    const record = { file_name: path, identification_format_version: FORMAT_VERSION, errors: [], warnings: [] };
    for (const line of jsonOf({ ...record, ...fields }, oneLine ? 0 : 2).split("\n")) print(safe(line));
  };
  try {
    const found = await identifyFile(path, { signal, log, notice });
    if (asJson || oneLine) printAsJson(found);
    else {
      linesOf(path, found).map(safe).forEach(print);
      found.warnings.forEach((warning) => notice(`${path}: ${warning}`));
    }
    return 0;
  } catch (error) {
    if (signal.aborted || !(asJson || oneLine)) throw error;
    const failure = explain(error, "read the file", path);
    // Scripts need to distinguish a file that is not media from one that cannot be read.
    if (failure.path === path && errorCode(failure.cause) === null && error instanceof FfxError) {
      printAsJson({ container: { recognized: false, supported: false } });
      notice(failure.message);
      return 0;
    }
    printAsJson({ errors: [failure.message] });
    throw failure;
  }
}

/** Sorts the keys, omits nulls, and writes UIDs as plain numbers, although they are too large for a double. */
function jsonOf(record: object, indent: number): string {
  return JSON.stringify(record, (_, value) => {
    if (typeof value === "bigint") return (JSON as JSON & { rawJSON: (text: string) => unknown }).rawJSON(`${value}`);
    if (value === null || typeof value !== "object" || Array.isArray(value)) return value ?? undefined;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1));
  }, indent);
}

function linesOf(path: string, found: Identification): string[] {
  const entries = (name: string, { num_entries: count }: { num_entries: number }): string =>
    `${name}: ${count} ${count === 1 ? "entry" : "entries"}`;
  return [
    `File '${path}': container: ${found.container.type}`,
    ...found.tracks.map(({ id, type, codec }) => `Track ID ${id}: ${type} (${codec})`),
    ...found.attachments.map(({ id, content_type: type, size, description, file_name: name }) =>
      `Attachment ID ${id}: type '${type}', size ${size} bytes, ${
        description && `description '${description}', `
      }file name '${name}'`
    ),
    ...found.chapters.map((count) => entries("Chapters", count)),
    ...found.global_tags.map((count) => entries("Global tags", count)),
    ...found.track_tags.map((count) => entries(`Tags for track ID ${count.track_id}`, count)),
  ];
}
