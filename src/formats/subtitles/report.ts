import { FfxError } from "../../model/error.ts";

export interface CleanSubtitles {
  /** In a form from which ffmpeg reads every cue. */
  readonly text: string;
  /** How many packets ffmpeg will make of the text. */
  readonly cues: number;
  /** Messages for the user about what was left out, with line numbers. */
  readonly notices: readonly string[];
}

export function noCuesError(path: string, format: string): FfxError {
  return new FfxError(`the file contains no ${format.toUpperCase()} subtitles`, {
    path,
    hint: "check that its extension matches its contents, or move it away",
  });
}

/** One notice for each kind of omission that has any lines. */
export function omissionNotices(linesByKind: Readonly<Record<string, readonly number[]>>): string[] {
  return Object.entries(linesByKind).filter(([, lines]) => lines.length > 0).map(([kind, lines]) => {
    const more = lines.length > 5 ? ` and ${lines.length - 5} more` : "";
    return `left out ${kind} (${lines.length === 1 ? "line" : "lines"} ${lines.slice(0, 5).join(", ")}${more})`;
  });
}
