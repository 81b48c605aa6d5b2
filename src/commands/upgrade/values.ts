import { CHANNEL_FORM, VERSION_FORM } from "../../model/build.ts";
import { refuse } from "../options/values.ts";

export function versionNumber(text: string): string {
  const version = text.trim().replace(/^v/i, "");
  return VERSION_FORM.test(version) ? version : refuse("a version such as 1.2.0 or 1.2.0-beta.1");
}

export function channelName(text: string): string {
  const name = text.trim().toLowerCase();
  return CHANNEL_FORM.test(name) ? name : refuse("a name such as stable or beta");
}
