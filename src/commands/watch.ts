import type { Command, Option } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import { type Watch, watchFolder } from "../pipeline/watch.ts";
import { isFolder } from "../platform/files/walk.ts";
import { notice } from "../ui/terminal.ts";
import { check, type CheckFlags } from "./check.ts";
import { addConvertOptions, convert, type ConvertFlags } from "./convert.ts";
import { positiveSeconds, seconds } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";

type WatchFlags = ConvertFlags & CheckFlags & { readonly settle?: number; readonly rescan?: number };

const DEFAULT_SETTLE_SECONDS = 30;
const DEFAULT_RESCAN_SECONDS = 60;
const FILES_PER_FIX = 500;
const FILES_PER_CONVERT = 16;

/** The groups of `convert`'s options that `check` has too. */
const SHARED_GROUPS = /^(Names|Tracks|Policy|Episodes|Safety|Global options|Watching):$/;
const CONVERT_ONLY = ["replace", "force", "renameOnly"];

function isForEncodes({ helpGroupHeading, long }: Pick<Option, "helpGroupHeading" | "long">): boolean {
  return helpGroupHeading === "Load:" || long === "--deinterlace";
}

export function define(command: Command, start: Start): void {
  addConvertOptions(command);
  command.optionsGroup("Watching:")
    .argument("<DIR>", "the folder to watch, including subfolders")
    .option("--settle <SECONDS>", `how long a file must stay unchanged (default: ${DEFAULT_SETTLE_SECONDS})`, seconds)
    .option(
      "--rescan <SECONDS>",
      `how often to scan if there are no change events (default: ${DEFAULT_RESCAN_SECONDS})`,
      positiveSeconds,
    )
    .option("--fix", "run `check --fix` on new files instead of `convert`")
    .option("--encode", "with --fix: also do the encodes that --play-on and --shrink need")
    .option("--rename", "with --fix: also rename the files")
    .addHelpText("after", examples("ffx watch ~/incoming -o ~/tv --layout jellyfin --nice 19", "ffx watch ~/tv --fix"))
    .action((folder, flags) => {
      const unfit = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === "cli")
        .find((option) =>
          !(SHARED_GROUPS.test(option.helpGroupHeading ?? "") || (flags.encode && isForEncodes(option))) ||
          CONVERT_ONLY.includes(option.attributeName())
        );
      if (flags.fix && unfit) {
        const why = flags.encode ? "where the rules decide the codecs" : "which never encodes";
        throw new FfxError(`${unfit.long} cannot be used with --fix, ${why}`, {
          hint: isForEncodes(unfit) ? "add --encode, or remove one of them" : "remove one of them",
        });
      }
      if ("timeLimit" in flags) {
        throw new FfxError("a watch has no time limit", { hint: "use --time-limit with check or convert" });
      }
      if (flags.fix && "trackOrder" in flags) {
        throw new FfxError("--track-order would reorder a file again each time it is checked", {
          hint: "put the order into a pattern",
        });
      }
      if (flags.encode && !flags.fix) throw new FfxError("--encode needs --fix", { hint: "use --fix --encode" });
      if (flags.rename && !flags.fix) {
        throw new FfxError("--rename needs --fix", { hint: "converted files are always renamed" });
      }
      return start((invocation) => watch(folder, flags, invocation));
    });
}

async function watch(folder: string, flags: WatchFlags, invocation: Invocation): Promise<number> {
  const { config, signal, log } = invocation;
  if (!isFolder(folder)) throw new FfxError("not a folder", { path: folder, hint: "specify the folder to watch" });
  const handle: Watch["handle"] = (paths, finished) =>
    (flags.fix ? check : convert)(paths, flags, { ...invocation, watch: { folder, finished } });
  try {
    // Run once with no files, to report a wrong option or an unreachable queue now, not at the first new file.
    await handle([], () => {});
    const settleSeconds = flags.settle ?? DEFAULT_SETTLE_SECONDS;
    notice(`watching ${folder}; a file is processed when it has not changed for ${settleSeconds} s`);
    await watchFolder({
      folder,
      settleSeconds,
      rescanSeconds: flags.rescan ?? DEFAULT_RESCAN_SECONDS,
      batchSize: flags.fix && !flags.encode
        ? FILES_PER_FIX
        : Math.max(FILES_PER_CONVERT, 2 * (flags.jobs ?? navigator.hardwareConcurrency)),
      databasePath: config.databasePath,
      commandLine: invocation.commandLine,
      revisits: flags.fix ?? false,
      purges: config.trash.purgeAfterDays !== null,
      signal,
      notice: (text) => (log(text), notice(text)),
      handle,
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  // Stopping a watch is not an error.
  return 0;
}
