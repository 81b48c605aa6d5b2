import type { Tags } from "./media.ts";

/** Digit widths in a name's index (`0201`) and indicator (`S02E01`). An index part of width 0 is left out. */
export interface Digits {
  readonly indexSeason: number;
  readonly indexEpisode: number;
  readonly indicatorSeason: number;
  readonly indicatorEpisode: number;
}

export const DEFAULT_DIGITS: Digits = { indexSeason: 2, indexEpisode: 2, indicatorSeason: 2, indicatorEpisode: 2 };

export type NameTemplate = (variables: Readonly<Record<string, string | number | null>>) => string;

/** Tags to add to every output, to remove, and to ignore in comparisons. Names are upper case; `*` is a wildcard. */
export interface TagRules {
  readonly signature: Tags;
  readonly remove: readonly string[];
  readonly ignore: readonly string[];
  readonly tracks: { readonly remove: readonly string[]; readonly ignore: readonly string[] };
}

/** When ffx automatically deletes originals from the trash, if that is safe. */
export interface TrashSettings {
  readonly purgeAfterDays: number | null;
  readonly purgeWhenFull: boolean;
}

/** A user-defined video encoder. `{quality}` and `{preset}` in an argument are placeholders. */
export interface EncoderProfile {
  readonly arguments: readonly string[];
  readonly inputArguments: readonly string[];
  readonly filters: string | null;
  readonly container: "webm" | "mkv";
  readonly quality: number | null;
  readonly preset: string | null;
}

/** The ffmpeg encoder that a profile's arguments select. */
export function profileEncoder(args: readonly string[]): string | null {
  const option = args.findLastIndex((argument) => /^-(vcodec|(c|codec):v(:0)?)$/.test(argument));
  const name = option < 0 ? undefined : args[option + 1];
  return name && !name.startsWith("-") ? name : null;
}
