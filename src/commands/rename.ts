import { type Command, Option } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import type { Naming } from "../model/rules/resolved.ts";
import { cleanName } from "../plan/names/file-name.ts";
import { addEpisodeOptions, type EpisodeFlags, identifyOptionsOf } from "./options/episode.ts";
import { addNamingOptions, namePart, type NamingFlags, namingOf, needsTitles } from "./options/naming.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { runRequest } from "./running/run-request.ts";

type RenameFlags = NamingFlags & EpisodeFlags & {
  readonly prefix?: string;
  readonly suffix?: string;
  readonly hardlink?: true;
  readonly copy?: true;
};

export function define(command: Command, start: Start): void {
  const prefix = new Option("--prefix <P>", "name files P_S01E02 with their current numbers; ignores stored rules");
  command
    .argument("<PATH...>", "files, or folders to search")
    .addOption(prefix.argParser(namePart).conflicts(["label", "layout", "show", "identify", "movie"]))
    .option("--suffix <S>", "with --prefix: name files P_S01E02_S", namePart)
    .addOption(new Option("--hardlink", "make hardlinks, and leave the files where they are").conflicts("copy"))
    .option("--copy", "make copies, and leave the files where they are")
    .addHelpText(
      "after",
      examples(
        "ffx rename ~/downloads --identify --layout jellyfin -o ~/tv --movie-directory ~/movies",
        "ffx rename . --prefix hl --season 2",
      ),
    )
    .action((paths, flags) => start((invocation) => rename(paths, flags, invocation)));
  addNamingOptions(command);
  addEpisodeOptions(command);
}

/** Does not read the files. A file whose episode is not known is skipped, unless `movesAll` is set. */
export async function rename(
  paths: readonly string[],
  flags: RenameFlags,
  invocation: Invocation,
  movesAll = false,
): Promise<number> {
  const { prefix, suffix } = flags;
  if (suffix !== undefined && prefix === undefined) {
    throw new FfxError("--suffix needs --prefix", { hint: "add --prefix" });
  }
  const naming: Naming = {
    ...await namingOf({ label: prefix, ...flags }, invocation.config),
    suffix: suffix ? `_${cleanName(suffix)}` : "",
    keepsSource: flags.hardlink ? "hardlink" : flags.copy ? "copy" : undefined,
  };
  const identify = await identifyOptionsOf(flags, invocation, needsTitles(naming), prefix !== undefined);
  return await runRequest({ task: "rename", paths, settings: { naming }, identify, movesAll }, {}, invocation);
}
