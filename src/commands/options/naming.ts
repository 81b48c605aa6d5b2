import { join } from "node:path";
import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { FfxError } from "../../model/error.ts";
import type { NameLayout, Naming } from "../../model/rules/resolved.ts";
import type { NameTemplate } from "../../model/settings.ts";
import { cleanName } from "../../plan/names/file-name.ts";
import type { Config } from "../../platform/config/config.ts";
import { entryAt } from "../../platform/files/identity.ts";
import { isFolder } from "../../platform/files/walk.ts";
import { nonEmpty, oneOf, refuse } from "./values.ts";

export interface NamingFlags {
  readonly outputDirectory?: string;
  readonly label?: string;
  readonly layout?: NameLayout;
}

export function namePart(text: string): string {
  return cleanName(text) === "" ? refuse("text that can be part of a file name") : text;
}

export function addNamingOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Names:")
    .option("-o, --output-directory <DIR>", "output folder, created if missing (default: the source's)", nonEmpty)
    .option("-l, --label <TEXT>", "name files LABEL_S01E02", namePart)
    .option(
      "--layout <flat|jellyfin|plex>",
      "file and folder naming for known shows",
      oneOf("flat", "jellyfin", "plex"),
    );
}

export async function namingOf({ outputDirectory, label, layout }: NamingFlags, config: Config): Promise<Naming> {
  if (outputDirectory !== undefined && !isFolder(outputDirectory) && entryAt(outputDirectory)) {
    throw new FfxError("not a folder", { path: outputDirectory, hint: "--output-directory needs a folder" });
  }

  return {
    directory: outputDirectory ?? null,
    layout: layout ?? "flat",
    label: label ?? null,
    suffix: "",
    digits: config.digits,
    template: await templateOf(config),
    replacesSource: false,
  };
}

export async function templateOf({ outputFilenameTemplate: text }: Config): Promise<NameTemplate | null> {
  return text === null ? null : (await import("../../formats/rules/name-template.ts")).compileNameTemplate(text);
}

export function needsTitles({ label, template }: Naming): boolean {
  return label === null || template !== null;
}

/** Where `unmux` puts a label's subtitles, and `convert` looks for them. */
export function subtitleFolderOf({ subtitlesDirectory }: Config, label: string | null): string | null {
  return subtitlesDirectory !== null && label !== null ? join(subtitlesDirectory, cleanName(label)) : null;
}
