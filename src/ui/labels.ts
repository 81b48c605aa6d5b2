import { de } from "./catalogs/de.ts";
import { en, type LabelKey } from "./catalogs/en.ts";

const CATALOGS = { en, de } as const;
type UiLanguage = keyof typeof CATALOGS;

let current: UiLanguage = "en";

export function setUiLanguage(language: UiLanguage): void {
  current = language;
}

export function uiLanguage(): UiLanguage {
  return current;
}

export function label(key: LabelKey, values: Readonly<Record<string, string | number>> = {}): string {
  return CATALOGS[current][key].replace(/\{(\w+)\}/g, (_, name: string) => String(values[name]));
}
