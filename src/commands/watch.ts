import type { Command } from "@commander-js/extra-typings";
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
const SHARED_GROUPS = /^(Names|Tracks|Episodes|Safety|Global options|Watching):$/;
const CONVERT_ONLY = ["replace", "force", "renameOnly"];

export function define(command: Command, start: Start): void {
  addConvertOptions(command);
  command.optionsGroup("Watching:")
    .argument("<DIR>", "the folder, with all below it")
    .option("--settle <SECONDS>", `how long a file must stay unchanged (default: ${DEFAULT_SETTLE_SECONDS})`, seconds)
    .option(
      "--rescan <SECONDS>",
      `how often to look without an event (default: ${DEFAULT_RESCAN_SECONDS})`,
      positiveSeconds,
    )
    .option("--fix", "do what `check --fix` does, and not what `convert` does")
    .option("--rename", "with --fix: cover the library names too")
    .addHelpText("after", examples("ffx watch ~/incoming -o ~/tv --layout jellyfin --nice 19", "ffx watch ~/tv --fix"))
    .action((folder, flags) => {
      const unfit = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === "cli")
        .find((option) =>
          !SHARED_GROUPS.test(option.helpGroupHeading ?? "") || CONVERT_ONLY.includes(option.attributeName())
        );
      if (flags.fix && unfit) {
        throw new FfxError(`${unfit.long} does not go with --fix, which never encodes`, {
          hint: "leave one of them out",
        });
      }
      if (flags.fix && "trackOrder" in flags) {
        throw new FfxError("--track-order would reorder a file each time that it is looked at", {
          hint: "put the order into a pattern",
        });
      }
      if (flags.rename && !flags.fix) {
        throw new FfxError("--rename goes with --fix", { hint: "a converted file gets its name anyway" });
      }
      return start((invocation) => watch(folder, flags, invocation));
    });
}

async function watch(folder: string, flags: WatchFlags, invocation: Invocation): Promise<number> {
  const { config, signal, log } = invocation;
  if (!isFolder(folder)) throw new FfxError("not a folder", { path: folder, hint: "name the folder to watch" });
  const handle: Watch["handle"] = (paths, finished) =>
    (flags.fix ? check : convert)(paths, flags, { ...invocation, watch: { folder, finished } });
  try {
    // With no files, to report a wrong option or an unreachable queue now and not with the first arrival.
    await handle([], () => {});
    const settleSeconds = flags.settle ?? DEFAULT_SETTLE_SECONDS;
    notice(`watching ${folder}; a file is taken once it has not changed for ${settleSeconds} s`);
    await watchFolder({
      folder,
      settleSeconds,
      rescanSeconds: flags.rescan ?? DEFAULT_RESCAN_SECONDS,
      batchSize: flags.fix
        ? FILES_PER_FIX
        : Math.max(FILES_PER_CONVERT, 2 * (flags.jobs ?? navigator.hardwareConcurrency)),
      databasePath: config.databasePath,
      revisits: flags.fix ?? false,
      purges: config.trash.purgeAfterDays !== null,
      signal,
      notice: (text) => (log(text), notice(text)),
      handle,
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  // Being stopped is how a watch ends.
  return 0;
}
