import type { Command } from "@commander-js/extra-typings";
import type { TimeRange } from "../analyze/fact.ts";
import { FfxError } from "../model/error.ts";
import { formatCrop } from "../model/plan.ts";
import { isFolder } from "../platform/files/walk.ts";
import { print, printJson, safe } from "../ui/terminal.ts";
import { positiveSeconds, seconds } from "./options/values.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { showEach } from "./running/planning.ts";

export function define(command: Command, start: Start): void {
  command
    .argument("<PATH...>", "files, or folders to search")
    .option("--seek <TIME>", "start at this time, in seconds or MM:SS", seconds)
    .option("--duration <TIME>", "how much of the video to analyse", positiveSeconds)
    .addHelpText("after", examples("ffx cropdetect a.mkv", 'ffx convert season --crop "$(ffx cropdetect a.mkv)"'))
    .action((paths, { seek = null, duration = null }) =>
      start((invocation) => cropdetect(paths, { start: seek, duration }, invocation))
    );
}

function cropdetect(paths: readonly string[], range: TimeRange, invocation: Invocation): Promise<number> {
  const isOneFile = paths.length === 1 && !paths.some(isFolder);
  return showEach(
    { task: "inspect", paths, shown: { crop: range } },
    invocation,
    ({ source: { media: { path }, crop } }) => {
      if (!crop) return new FfxError("the file has no video track", { path, hint: "specify a video file" });
      const text = formatCrop(crop.area);
      if (invocation.json) printJson({ path, crop: text, ...crop.area });
      else print(isOneFile ? text : `${text}  ${safe(path)}`);
    },
  );
}
