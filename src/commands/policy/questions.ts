/** The four questions of `ffx init`. The fifth is whether to save. */
import { languageName } from "../../model/language.ts";
import { DROP_KINDS, type DropKind, type PolicySettings } from "../../model/rules/policy.ts";
import type { Choice } from "../../ui/choices.ts";
import { label, uiLanguage } from "../../ui/labels.ts";
import { pickSeveral, select } from "../../ui/prompts.ts";
import type { LanguageCount } from "./suggest.ts";

export function languageLabel(language: string): string {
  if (language === "original" || language === "all") return label(`init.${language}`);
  return `${language === "und" ? label("field.noLanguage") : languageName(language, uiLanguage())} (${language})`;
}

/** For audio it also shows why a language is suggested. */
function usageHint(count: LanguageCount | undefined, type: "audio" | "subtitles"): string {
  const [files, first] = [count?.[type] ?? 0, type === "audio" ? count?.first ?? 0 : 0];
  return label(first > 0 ? "init.filesAndFirst" : "init.files", { files, first });
}

/** What an answer of "nothing" means, where a parent folder's policy would apply otherwise. */
const SWITCHED_OFF: PolicySettings = {
  keepAudio: ["all"],
  keepSubtitles: ["all"],
  preferAudio: [],
  preferSubtitles: [],
  drop: [],
  inferFlags: false,
  titles: "keep",
};

/** Starts from `suggested`, and skips what the command line has `given`. */
export async function askForPolicy(
  counts: readonly LanguageCount[],
  suggested: PolicySettings,
  given: PolicySettings,
  inherited: PolicySettings,
): Promise<PolicySettings> {
  const choicesOf = (type: "audio" | "subtitles", ticked: readonly string[]): Choice<string>[] =>
    [...new Set([...ticked, ...counts.filter((count) => count[type] > 0).map(({ language }) => language)])].map((
      value,
    ) => ({
      value,
      label: languageLabel(value),
      hint: usageHint(counts.find(({ language }) => language === value), type),
    }));
  const askLanguages = async (type: "audio" | "subtitles", ticked: readonly string[] = []): Promise<string[]> =>
    choicesOf(type, ticked).length === 0
      ? []
      : await pickSeveral(label(`init.keep-${type}`), choicesOf(type, ticked), ticked);
  const named = (languages: readonly string[] = []): string[] =>
    languages.filter((each) => each !== "und" && each !== "all");

  const ticked = given.keepAudio ?? await askLanguages("audio", suggested.keepAudio);
  const keepAudio = ticked.length > 0 ? ticked : undefined;
  const options = [...named(keepAudio).map((each) => ({ value: [each], label: languageLabel(each) })), {
    value: [],
    label: label("init.noPreference"),
  }];
  const focus = Math.max(0, named(keepAudio).indexOf(suggested.preferAudio?.[0] ?? ""));
  const preferAudio = given.preferAudio ??
    (options.length > 1 ? await select(label("init.prefer-audio"), options, focus) : []);
  const read = given.keepSubtitles ?? await askLanguages("subtitles", suggested.keepSubtitles);
  const answers = {
    keepAudio,
    preferAudio,
    keepSubtitles: read.length > 0 ? read : undefined,
    preferSubtitles: named(read),
  };
  const isTidyGiven = (given.drop ?? given.inferFlags ?? given.titles) !== undefined;
  const tidy = isTidyGiven ? {} : await askWhatToTidy(suggested);
  const stated = Object.entries({ ...answers, ...tidy }).map(([key, value]) => {
    const setting = key as keyof PolicySettings;
    const isNothing = value === undefined || (Array.isArray(value) && value.length === 0);
    return [key, !isNothing ? value : inherited[setting] === undefined ? undefined : SWITCHED_OFF[setting]];
  });
  return { ...suggested, ...Object.fromEntries(stated), ...given };
}

async function askWhatToTidy({ drop = [], inferFlags, titles = "keep" }: PolicySettings): Promise<PolicySettings> {
  type Item = DropKind | "inferFlags" | "titles";
  const items: Item[] = ["inferFlags", "titles", ...DROP_KINDS];
  const isOn = (item: Item): boolean =>
    item === "inferFlags" ? Boolean(inferFlags) : item === "titles" ? titles !== "keep" : drop.includes(item);
  const ticked = await pickSeveral(
    label("init.tidy"),
    items.map((value) => ({ value, label: label(`init.${value}`) })),
    items.filter(isOn),
  );
  return {
    drop: DROP_KINDS.filter((kind) => ticked.includes(kind)),
    inferFlags: ticked.includes("inferFlags") || undefined,
    titles: !ticked.includes("titles") ? undefined : titles === "keep" ? "clean" : titles,
  };
}
