/** What `policy`, `init` and the shell's editor share. */
import { basename, dirname, join, resolve } from "node:path";
import { policyRecord } from "../../formats/rules/rules-json.ts";
import { policyFinder } from "../../identify/policies.ts";
import { BUILT_IN_CLIENTS, type Clients } from "../../model/clients.ts";
import { isBuiltIn } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import {
  contradictionIn,
  findPolicy,
  folderKey,
  type Policy,
  policyProblem,
  type PolicySettings,
  policySettingsOf,
  putPolicy,
} from "../../model/rules/policy.ts";
import { entryAt, orNull, realName } from "../../platform/files/identity.ts";
import { isFolder, namesIn } from "../../platform/files/walk.ts";
import { settingLines } from "../../ui/policy-text.ts";
import { notice } from "../../ui/terminal.ts";
import { checkNames } from "../options/policy.ts";
import type { Invocation } from "../program/invocation.ts";
import { changePolicies } from "../rules/database.ts";
import { reportChange, type RuleReport } from "../rules/report.ts";

/** The path as the disk spells it, with symbolic links resolved. The path need not exist. */
export function pathOnDisk(typed: string): string {
  const path = resolve(typed);
  if (orNull(() => entryAt(path)) || path === dirname(path)) return realName(path);
  const parent = pathOnDisk(dirname(path));
  const name = orNull(() => namesIn(parent))?.find((each) => folderKey(each) === folderKey(basename(path)));
  return realName(join(parent, name ?? basename(path)));
}

export function existingFolder(typed: string): string {
  const folder = pathOnDisk(typed);
  if (isFolder(folder)) return folder;
  throw new FfxError(entryAt(folder) ? "not a folder" : "no such folder", {
    path: typed,
    hint: "name a folder of your library",
  });
}

/** The stored spelling of a folder that has a policy. It differs if the folder has since become a symbolic link. */
export function storedFolder(policies: readonly Policy[], folder: string): string {
  return policies.find((policy) => folderKey(realName(policy.folder)) === folderKey(folder))?.folder ?? folder;
}

/** Throws if the settings cannot be stored. */
export function checkedSettings(settings: PolicySettings): PolicySettings {
  const problem = policyProblem(settings);
  if (problem) throw new FfxError(problem, { hint: "change one of the settings; nothing was saved" });
  return policySettingsOf(settings);
}

export function reportPolicy(
  invocation: Invocation,
  action: RuleReport["action"],
  policy: Policy,
  more: object = {},
): 0 {
  return reportChange(invocation, {
    action,
    summary: policy.folder,
    record: { ...policyRecord(policy), ...more },
    details: settingLines(policy),
  });
}

/** `change` gets the settings as they are stored at that moment. `more` goes into the JSON record. */
export async function savePolicy(
  invocation: Invocation,
  folder: string,
  change: (stored: PolicySettings) => PolicySettings,
  more: object = {},
): Promise<0> {
  const { before, after } = await changePolicies(invocation, (policies) => {
    const own = storedFolder(policies, folder);
    const settings = checkedSettings(change(findPolicy(policies, own)?.settings ?? {}));
    checkNames(settings, invocation.config);
    return putPolicy(policies, { folder: own, settings });
  });
  const [old, saved] = [before, after].map((policies) => findPolicy(policies, storedFolder(policies, folder)));
  if (saved) warnAboutPolicy(saved, after, invocation.config.clients);
  const action = JSON.stringify(old) === JSON.stringify(saved)
    ? "unchanged"
    : !old
    ? "added"
    : saved
    ? "changed"
    : "removed";
  return reportPolicy(invocation, action, saved ?? old ?? { folder, settings: {} }, more);
}

function warnAboutPolicy({ folder, settings }: Policy, policies: readonly Policy[], clients: Clients): void {
  for (const [option, list] of [["audio", settings.keepAudio], ["subtitles", settings.keepSubtitles]] as const) {
    if (!list?.length || list.includes("und") || list.includes("all")) continue;
    notice(`warning: --keep-${option} does not list und, so tracks without a language will be removed`);
  }
  const merged: PolicySettings = Object.assign({}, ...policyFinder(policies)(folder).map((policy) => policy.settings));
  const contradiction = contradictionIn(merged);
  if (contradiction) notice(`warning: together with the policy of a parent folder, ${contradiction}`);
  const { playOn = [], shrink = "none" } = merged;
  const unable = playOn.filter((name) => (clients[name] ?? BUILT_IN_CLIENTS[name])?.video[shrink] === undefined);
  if (isBuiltIn(shrink) && unable.length > 0) {
    notice(`warning: --shrink ${shrink} has no effect, because ${unable.join(" and ")} cannot play ${shrink}`);
  }
  if (merged.sortTracks && !merged.keepAudio && !merged.keepSubtitles) {
    notice("warning: --sort-tracks has no effect without --keep-audio or --keep-subtitles");
  }
}
