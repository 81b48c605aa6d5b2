import {
  optionName,
  type Policy,
  POLICY_SETTINGS,
  type PolicySetting,
  type PolicySettings,
} from "../model/rules/policy.ts";

/** As the value is typed on the command line. */
export function valueText(value: NonNullable<PolicySettings[PolicySetting]>): string {
  if (typeof value === "number") return `${value}%`;
  return typeof value === "object" ? value.join(",") || "none" : String(value);
}

/** `--keep-audio en,und`, or `--no-infer-flags`. */
export function optionText(name: PolicySetting, value: NonNullable<PolicySettings[PolicySetting]>): string {
  return typeof value === "boolean"
    ? `--${value ? "" : "no-"}${optionName(name)}`
    : `--${optionName(name)} ${valueText(value)}`;
}

export function settingLines({ settings }: Policy): string[] {
  return POLICY_SETTINGS.flatMap((name) => settings[name] === undefined ? [] : `  ${optionText(name, settings[name])}`);
}
