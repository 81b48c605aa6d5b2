import { join } from "node:path";
import { type CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { FfxError } from "../../model/error.ts";
import type { NameLayout, Naming } from "../../model/rules/resolved.ts";
import type { NameTemplate } from "../../model/settings.ts";
import { cleanName } from "../../plan/names/file-name.ts";
import type { Config } from "../../platform/config/config.ts";
import { entryAt } from "../../platform/files/identity.ts";
import { isFolder } from "../../platform/files/walk.ts";
import { integer, nonEmpty, oneOf, refuse } from "./values.ts";

export interface NamingFlags {
  readonly outputDirectory?: string;
  readonly movieDirectory?: string;
  readonly identify?: true;
  readonly movie?: number;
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
      "file and folder naming for known shows and movies",
      oneOf("flat", "jellyfin", "plex"),
    )
    .option("--identify", "find each file's show or movie by its name, through TMDB")
    .addOption(
      new Option("--movie <ID>", "every file is this TMDB movie").argParser(integer(1))
        .conflicts(["show", "season", "episode", "label"]),
    )
    .option("--movie-directory <DIR>", "where movies go (default: the output folder)", nonEmpty);
}

export async function namingOf(flags: NamingFlags, config: Config): Promise<Naming> {
  const { outputDirectory, movieDirectory, label, layout } = flags;
  for (const [option, path] of [["--output-directory", outputDirectory], ["--movie-directory", movieDirectory]]) {
    if (path !== undefined && !isFolder(path) && entryAt(path)) {
      throw new FfxError("not a folder", { path, hint: `${option} needs a folder` });
    }
  }
  if (movieDirectory !== undefined && !flags.identify && flags.movie === undefined) {
    throw new FfxError("--movie-directory is only for files that are known as movies", { hint: "add --identify" });
  }
  return {
    movieDirectory,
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
