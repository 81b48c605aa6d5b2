/** How an option of `mux` changes the request: as a whole, for the next file, or for one of that file's tracks. */

import type { AttachmentValues } from "../../model/edit.ts";
import type { FileOptions, MuxSettings, TrackSettings } from "../../model/mux/request.ts";

/** The request as parsed so far. */
export interface Draft {
  readonly settings: MuxSettings & {
    quiet?: boolean;
    guiMode?: boolean;
    listsLanguages?: boolean;
    identify?: boolean;
    format?: "text" | "json";
    priority?: number;
  };
  /** For the next file. */
  file: FileOptions;
  /** For the next attachment. */
  attachment: AttachmentValues;
}

export interface MuxOption {
  /** As in the help, such as `-a, --audio-tracks <LIST>`. */
  readonly flags: string;
  /** Null hides the option from the help. */
  readonly help: string | null;
  readonly bindsToFile: boolean;
  /** Returns false for an invalid value. */
  readonly read: (value: string, draft: Draft) => boolean;
}

export type Settings = Draft["settings"];
/** Returns null for an invalid value. */
export type Reader<Result> = (value: string, draft: Draft) => Result | null;

export function general(flags: string, help: string | null, read: Reader<Settings>): MuxOption {
  return { flags, help, bindsToFile: false, read: (value, draft) => assign(draft.settings, read(value, draft)) };
}

export function ofFile(flags: string, help: string | null, read: Reader<Partial<FileOptions>>): MuxOption {
  return { flags, help, bindsToFile: true, read: (value, draft) => assign(draft.file, read(value, draft)) };
}

/** The value is `TID:REST`. `bare` is the default for a missing REST. */
export function ofTrack(flags: string, help: string | null, read: Reader<TrackSettings>, bare?: string): MuxOption {
  return ofFile(flags, help, (value, draft) => {
    const [, id, rest = bare] = /^(-[12]|\d+)(?::(.*))?$/s.exec(value) ?? [];
    const settings = id === undefined || rest === undefined ? null : read(rest, draft);
    const fits = settings && (id !== "-2" || "sync" in settings);
    return fits ? { tracks: [...draft.file.tracks, { id: Number(id), settings }] } : null;
  });
}

export function assign(target: object, values: object | null): boolean {
  return values !== null && Boolean(Object.assign(target, values));
}

/** Sets one field to the parsed value. */
export function field<Key extends string, Value>(
  key: Key,
  parse: (text: string) => Value | null,
): Reader<Record<Key, Value>> {
  return (text) => {
    const value = parse(text);
    return value === null ? null : { [key]: value } as Record<Key, Value>;
  };
}

export const anyText = (text: string): string => text;
export const someText = (text: string): string | null => text || null;
export const on = (): true => true;

export function oneOf<const Choice extends string>(...choices: Choice[]): (text: string) => Choice | null {
  return (text) => choices.find((choice) => choice === text.toLowerCase()) ?? null;
}
