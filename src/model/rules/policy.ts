/** A policy says what every video under a folder should look like, whatever the file is called. */
import { languageMatches } from "../language.ts";

export const DROP_KINDS = ["commentary", "visual-impaired", "hearing-impaired", "duplicates"] as const;
export type DropKind = typeof DROP_KINDS[number];
export const TITLE_STYLES = ["keep", "clean", "standard"] as const;

/** Languages are BCP 47 tags or `und`. An empty list switches a setting of a parent folder off. */
export interface PolicySettings {
  /** May also hold `original` and `all`. */
  readonly keepAudio?: readonly string[];
  readonly keepSubtitles?: readonly string[];
  /** May also hold `original`. */
  readonly preferAudio?: readonly string[];
  readonly preferSubtitles?: readonly string[];
  readonly drop?: readonly DropKind[];
  readonly inferFlags?: boolean;
  readonly detect?: boolean;
  readonly titles?: typeof TITLE_STYLES[number];
  readonly sortTracks?: boolean;
  readonly originalLanguage?: string;
  /** May be `original`. */
  readonly untaggedAudio?: string;
  /** The names of clients. */
  readonly playOn?: readonly string[];
  /** An encoder or a profile, or `none`. */
  readonly shrink?: string;
  /** In percent. */
  readonly minSaving?: number;
  /** As in `ssim=0.985`, or `none`. */
  readonly target?: string;
}

export type PolicySetting = keyof PolicySettings;

/** In the order in which they are stored and shown. */
export const POLICY_SETTINGS = [
  "keepAudio",
  "keepSubtitles",
  "preferAudio",
  "preferSubtitles",
  "drop",
  "inferFlags",
  "detect",
  "titles",
  "sortTracks",
  "originalLanguage",
  "untaggedAudio",
  "playOn",
  "shrink",
  "minSaving",
  "target",
] as const satisfies readonly PolicySetting[];

export interface Policy {
  /** Absolute, with symbolic links resolved. */
  readonly folder: string;
  readonly settings: PolicySettings;
}

/** `keepAudio` is `keep-audio`. */
export function optionName(setting: string): string {
  return setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Only the policy settings that have a value, in their usual order. */
export function policySettingsOf(values: PolicySettings): PolicySettings {
  return Object.fromEntries(
    POLICY_SETTINGS.flatMap((name) => values[name] === undefined ? [] : [[name, values[name]]]),
  );
}

/** macOS and some SMB shares write an accent as a separate character. */
export function folderKey(folder: string): string {
  return folder.normalize("NFC");
}

export function findPolicy(policies: readonly Policy[], folder: string): Policy | undefined {
  return policies.find((policy) => folderKey(policy.folder) === folderKey(folder));
}

/** Replaces the folder's policy, or adds it. A policy without settings is removed. */
export function putPolicy(policies: readonly Policy[], policy: Policy): Policy[] {
  const others = policies.filter((each) => each !== findPolicy(policies, policy.folder));
  return Object.keys(policy.settings).length === 0 ? others : [...others, policy];
}

export function usesOriginal({ keepAudio, keepSubtitles, preferAudio, untaggedAudio }: PolicySettings): boolean {
  return [keepAudio, keepSubtitles, preferAudio, untaggedAudio].flat().includes("original");
}

/** Why these settings cannot all be met; null if they can. */
export function contradictionIn(settings: PolicySettings): string | null {
  const { keepAudio, keepSubtitles, preferAudio = [], preferSubtitles = [], originalLanguage } = settings;
  const resolve = (language: string): string => language === "original" ? originalLanguage ?? language : language;
  const mayBeKept = (language: string, list: readonly string[] = ["all"]): boolean =>
    list.map(resolve).some((kept) =>
      [kept, resolve(language)].includes("original") || kept === "all" ||
      languageMatches(kept, resolve(language)) || languageMatches(resolve(language), kept)
    );
  const dropped = preferAudio.find((language) => !mayBeKept(language, keepAudio));
  if (dropped) return `--prefer-audio names ${dropped}, but --keep-audio removes audio in that language`;
  // One language is enough, because the list also says which audio needs no subtitles.
  if (preferSubtitles.length > 0 && !preferSubtitles.some((language) => mayBeKept(language, keepSubtitles))) {
    return `--prefer-subtitles names ${preferSubtitles.join(",")}, but --keep-subtitles removes those subtitles`;
  }
  return null;
}

/** Why these settings cannot be stored; null if they can. */
export function policyProblem(settings: PolicySettings): string | null {
  if (settings.keepAudio?.length === 0) return "--keep-audio none would leave files without audio";
  return contradictionIn(settings);
}
