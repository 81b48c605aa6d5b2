/** Opens the files of a mux, whatever their format. */

import { readMatroska } from "../../matroska/read.ts";
import { FfxError } from "../../model/error.ts";
import type { InputOptions, MuxSettings } from "../../model/mux/request.ts";
import { entryAt, sourceIdentity } from "../../platform/files/identity.ts";
import { inputOf, type MuxContext, type OpenInput } from "./input.ts";

export async function openInput(options: InputOptions, settings: MuxSettings, context: MuxContext): Promise<OpenInput> {
  if (entryAt(options.path)?.isDirectory) {
    throw new FfxError("the path is a folder", { path: options.path, hint: "list each file" });
  }
  const identity = sourceIdentity(options.path);
  const file = readMatroska(options.path);
  if (file === null) {
    const { openText, textFormatOf } = await import("./text-input.ts");
    const format = textFormatOf(options.path);
    if (format) return { ...openText(options, format, settings, context), identity };
    return await (await import("./foreign-input.ts")).openForeign(options, settings, context);
  }
  const input = inputOf(options, file);
  return { ...input, container: "matroska", identity, stage: () => Promise.resolve(input) };
}
