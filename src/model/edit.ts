/** The actions of `edit`, as plain data. Selectors refer to the file as it was before the first action. */

import { FfxError } from "./error.ts";
import type { ExchangeNode } from "./exchange.ts";
import { type LanguageForm, parseLanguage } from "./language.ts";
import type { Tags } from "./media.ts";

export type TrackKind = "video" | "audio" | "subtitle" | "button";

/** Positions count from 1. A null `kind` is any track. `text` is what the user wrote. */
export type TrackSelector =
  & { readonly text: string }
  & (
    | { readonly by: "position"; readonly kind: TrackKind | null; readonly position: number }
    | { readonly by: "language"; readonly kind: TrackKind; readonly language: string }
    | { readonly by: "number" | "uid"; readonly value: string }
  );

export interface AttachmentSelector {
  readonly text: string;
  readonly by: "id" | "uid" | "name" | "mime-type";
  readonly value: string;
}

/** A value that is not set stays unchanged. */
export interface AttachmentValues {
  /** The file with the content. */
  readonly path?: string;
  readonly name?: string;
  readonly mimeType?: string;
  readonly description?: string;
  readonly uid?: string;
}

export interface PropertyAction {
  readonly kind: "property";
  /** Null selects the segment info. */
  readonly track: TrackSelector | null;
  readonly name: string;
  /** Null deletes it. */
  readonly value: string | null;
  /** Fail if the property already exists. */
  readonly mustBeNew: boolean;
  readonly languageForm?: LanguageForm;
}

export type AttachmentAction =
  | { readonly kind: "add-attachment"; readonly values: AttachmentValues }
  /** Null values delete it. */
  | { readonly kind: "attachment"; readonly selector: AttachmentSelector; readonly values: AttachmentValues | null };

export type EditAction =
  | PropertyAction
  | AttachmentAction
  /** One plain tag of the file; null removes it. */
  | { readonly kind: "tag"; readonly name: string; readonly value: string | null }
  | { readonly kind: "tags"; readonly scope: "all" | "global" | TrackSelector; readonly tags: readonly ExchangeNode[] }
  | { readonly kind: "chapters"; readonly editions: readonly ExchangeNode[] }
  /** Planning fills in `measured`, with an entry for each track. */
  | { readonly kind: "add-statistics"; readonly measured: readonly Tags[] }
  | { readonly kind: "delete-statistics" };

const KINDS: Readonly<Record<string, TrackKind>> = { v: "video", a: "audio", s: "subtitle", b: "button" };

export function parseTrackSelector(text: string): TrackSelector {
  const [, letter = "", mark, digits, word] = /^track:([vasb])?(?:([@=])?(\d{1,20})|:(.+))$/i.exec(text) ?? [];
  const kind = KINDS[letter.toLowerCase()] ?? null;
  const language = word ? parseLanguage(word) : null;
  if (kind && language) return { text, by: "language", kind, language };
  if (digits && mark && !kind) return { text, by: mark === "@" ? "number" : "uid", value: String(BigInt(digits)) };
  if (Number(digits) > 0 && !mark) return { text, by: "position", kind, position: Number(digits) };
  throw new FfxError(`${JSON.stringify(text)} selects no track`, {
    hint: "use track:2, track:a1 (both count from 1), track:a:ger, track:@NUMBER or track:=UID",
  });
}

export function parseAttachmentSelector(text: string): AttachmentSelector {
  const [, mark, digits, field, value] = /^(?:(=)?(\d{1,20})|(name|mime-type):(.+))$/s.exec(text) ?? [];
  if (digits) return { text, by: mark ? "uid" : "id", value: String(BigInt(digits)) };
  if (value) return { text, by: field === "name" ? "name" : "mime-type", value: value.replaceAll("\\c", ":") };
  throw new FfxError(`${JSON.stringify(text)} selects no attachment`, {
    hint: "use its position from 1, =UID, name:NAME or mime-type:TYPE",
  });
}

export function setProperty(track: TrackSelector | null, name: string, value: string | null): PropertyAction {
  return { kind: "property", track, name, value, mustBeNew: false };
}
