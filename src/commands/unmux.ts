import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import type { UnmuxRequest } from "../muxing/extract/unmux-plan.ts";
import { unmux } from "../muxing/extract/unmux.ts";
import { planFiles } from "../pipeline/plan-files.ts";
import { startReport } from "../ui/report.ts";
import { addEpisodeOptions, type EpisodeFlags, identifyOptionsOf } from "./options/episode.ts";
import { namePart, type NamingFlags, namingOf, subtitleFolderOf } from "./options/naming.ts";
import { nonEmpty } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { planContextOf } from "./running/planning.ts";
import { writeContextOf } from "./running/writing.ts";

type UnmuxFlags = NamingFlags & EpisodeFlags & { readonly subtitlesOnly?: true; readonly force?: true };

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--subtitles-only", "skip video, audio and attachments")
    .option("-o, --output-directory <DIR>", "output folder, created if missing (default: the source's)", nonEmpty)
    .option("-l, --label <TEXT>", "name files LABEL_S01E02_3_deu.srt, instead of using the source's name", namePart)
    .option("--force", "replace an existing file that differs, and move it to the trash")
    .addHelpText(
      "after",
      examples("ffx unmux a.mkv -o parts", 'ffx unmux "Season 1" --subtitles-only -l hl -o subtitles'),
    )
    .action((paths, flags) => start((invocation) => run(paths, flags, invocation)));
  addEpisodeOptions(command);
}

async function run(paths: readonly string[], flags: UnmuxFlags, invocation: Invocation): Promise<number> {
  const request = await requestOf(flags, invocation);
  const identify = request.label === null ? undefined : await identifyOptionsOf(flags, invocation);
  using report = await startReport(invocation.json, invocation.log);
  await using context = await writeContextOf(invocation, report.notice);
  await unmux(
    planFiles({ task: "inspect", paths, identify }, planContextOf(invocation)),
    request,
    context,
    report.finished,
  );
  return report.conclude();
}

async function requestOf(flags: UnmuxFlags, invocation: Invocation): Promise<UnmuxRequest> {
  const { subtitlesOnly = false, force = false, show, season, episode } = flags;
  const { directory, label, digits } = await namingOf(flags, { ...invocation.config, outputFilenameTemplate: null });
  if (label === null && (show ?? season ?? episode) !== undefined) {
    throw new FfxError("--show, --season and --episode need --label", {
      hint: "add --label NAME, which the output file names then start with",
    });
  }
  const configured = subtitlesOnly ? subtitleFolderOf(invocation.config, label) : null;
  return { subtitlesOnly, force, digits, directory: directory ?? configured, label };
}
