import type { Command } from "@commander-js/extra-typings";
import { isFolder } from "../files/walk.ts";
import { findCrop, type Stretch } from "../jobs/crop.ts";
import { readSource, withCoding } from "../jobs/probe.ts";
import { FfxError } from "../model/error.ts";
import { formatCrop } from "../model/plan.ts";
import { NO_LIMITS } from "../process/limits.ts";
import { print, printJson, safe } from "../ui/terminal.ts";
import { positiveSeconds, seconds } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { reportEach } from "./running/reports.ts";

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--seek <TIME>", "look from here on, in seconds or MM:SS", seconds)
    .option("--duration <TIME>", "look at this much", positiveSeconds)
    .addHelpText("after", examples("ffx cropdetect a.mkv", 'ffx convert season --crop "$(ffx cropdetect a.mkv)"'))
    .action((paths, { seek = null, duration = null }) =>
      start((invocation) => cropdetect(paths, { start: seek, duration }, invocation))
    );
}

function cropdetect(paths: readonly string[], stretch: Stretch, invocation: Invocation): Promise<number> {
  const { json, signal, log } = invocation;
  const isOneFile = paths.length === 1 && !paths.some(isFolder);
  return reportEach(paths, invocation, async (path) => {
    const found = await findCrop(await withCoding(await readSource(path, signal), signal), stretch, {
      signal,
      limits: NO_LIMITS,
      log,
    });
    if (found === null) throw new FfxError("it has no video track", { path, hint: "name a video" });
    return { path, crop: formatCrop(found.crop), ...found.crop };
  }, (result) => json ? printJson(result) : print(isOneFile ? result.crop : `${result.crop}  ${safe(result.path)}`));
}
