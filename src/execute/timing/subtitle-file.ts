import { readCueFile } from "../../formats/subtitles/plain-cues.ts";
import { retimeFile } from "../../formats/subtitles/retime.ts";
import { readTextBytes } from "../../formats/text/bytes.ts";
import { FfxError } from "../../model/error.ts";
import type { SidecarFile } from "../../model/plan.ts";
import { formatByName } from "../../model/sidecar.ts";
import { type Cue, moveSpan, type TimeMap } from "../../model/timing.ts";
import type { WorkContext, Written } from "../work-context.ts";

/** ASS stores hundredths of a second. */
const ROUNDING = 0.011;

export function retimeSubtitleFile(file: SidecarFile, map: TimeMap, { staged }: WorkContext): Written {
  const [{ path }, format] = [file, formatByName(file.path)!];
  Deno.writeFileSync(staged, retimeFile(readTextBytes(path), format, map, file));
  const written = Map.groupBy(readCueFile(staged, format, file), ({ text }) => text);
  const isWritten = (cue: Cue): boolean => {
    const moved = moveSpan(map, cue);
    if (moved === null || moved.end - moved.start < 2 * ROUNDING) return true;
    return (written.get(cue.text) ?? []).some(({ start, end }) =>
      Math.abs(start - moved.start) < ROUNDING && Math.abs(end - moved.end) < ROUNDING
    );
  };
  const missing = readCueFile(path, format, file).find((cue) => !isWritten(cue));
  if (!missing) return { findings: [] };
  throw new FfxError(`verification failed: the cue at ${missing.start} s did not get its new time`, {
    path,
    hint: "the file is unchanged; check how that cue's times are written",
  });
}
