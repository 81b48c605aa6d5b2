import { dirname, join, relative, resolve, sep } from "node:path";
import type { Command } from "@commander-js/extra-typings";
import { policyRecord } from "../formats/rules/rules-json.ts";
import { policyFinder } from "../identify/policies.ts";
import { FfxError } from "../model/error.ts";
import {
  findPolicy,
  folderKey,
  optionName,
  type Policy,
  POLICY_SETTINGS,
  type PolicySetting,
  type PolicySettings,
  policySettingsOf,
  putPolicy,
} from "../model/rules/policy.ts";
import { entryAt } from "../platform/files/identity.ts";
import { isFolder } from "../platform/files/walk.ts";
import { label } from "../ui/labels.ts";
import { policyJson } from "../ui/media-json.ts";
import { optionText, settingLines } from "../ui/policy-text.ts";
import { tableLines } from "../ui/table.ts";
import { notice, print, printJson, safe } from "../ui/terminal.ts";
import { addPolicyOptions } from "./options/policy.ts";
import { listOf, nonEmpty, refuse } from "./options/values.ts";
import { existingFolder, pathOnDisk, reportPolicy, savePolicy, storedFolder } from "./policy/saving.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { changePolicies, readPolicies } from "./rules/database.ts";
import { nothingToSet, reportList } from "./rules/report.ts";

const EXAMPLE = "ffx policy set ~/media --keep-audio en,und --keep-subtitles en,und --prefer-audio en";

function settingName(text: string): PolicySetting {
  const name = optionName(text).replace(/^-*(no-)?/, "");
  return POLICY_SETTINGS.find((each) => optionName(each) === name) ??
    refuse(`one of ${POLICY_SETTINGS.map(optionName).join(", ")}`);
}

export function define(command: Command, start: Start): void {
  command.addHelpText("after", examples(EXAMPLE));
  const setting = command.command("set").description("create or change the policy of a folder")
    .argument("<DIR>", "it applies to every video below this folder", nonEmpty)
    .option(
      "--unset <OPTION>",
      "forget a setting, so that the parent folder's applies; repeatable",
      (text, earlier: PolicySetting[] = []) => [...earlier, ...listOf(settingName)(text)],
    )
    .addHelpText("after", examples(EXAMPLE, "ffx policy set ~/media/Anime --keep-audio ja,en,und --prefer-audio ja"))
    .action((folder, flags) => start((invocation) => set(folder, flags, invocation)));
  addPolicyOptions(setting);
  command.command("list").description("list the policies")
    .addHelpText("after", examples("ffx policy list"))
    .action(() => start(list));
  command.command("show").description("show the settings for a file or folder, and where each comes from")
    .argument("<PATH>", "a file or a folder", nonEmpty)
    .addHelpText("after", examples("ffx policy show ~/media/Anime"))
    .action((path) => start((invocation) => show(path, invocation)));
  command.command("remove").description("remove the policy of a folder; no video is changed")
    .argument("<DIR>", "from `ffx policy list`", nonEmpty)
    .addHelpText("after", examples("ffx policy remove ~/media/Anime"))
    .action((folder) => start((invocation) => remove(folder, invocation)));
  command.command("move").description("move the policies of a library that has a new path")
    .argument("<OLD>", "the old path, which need not exist", nonEmpty)
    .argument("<NEW>", "the new path", nonEmpty)
    .addHelpText("after", examples("ffx policy move /mnt/old/media /mnt/nas/media"))
    .action((from, to) => start((invocation) => move(from, to, invocation)));
}

function set(
  typed: string,
  flags: PolicySettings & { unset?: PolicySetting[] },
  invocation: Invocation,
): Promise<number> {
  const [given, { unset = [] }] = [policySettingsOf(flags), flags];
  if (Object.keys(given).length + unset.length === 0) throw nothingToSet("policy");
  const both = unset.find((name) => name in given);
  if (both) throw new FfxError(`--${optionName(both)} is both set and unset`, { hint: "leave one of them out" });
  const forgotten = Object.fromEntries(unset.map((name) => [name, undefined]));
  return savePolicy(invocation, existingFolder(typed), (stored) => ({ ...stored, ...forgotten, ...given }));
}

async function list(invocation: Invocation): Promise<number> {
  const record = (policy: Policy): object => ({ ...policyRecord(policy), exists: isFolder(policy.folder) });
  const heading = ({ folder }: Policy): string => safe(folder) + (isFolder(folder) ? "" : ` (${label("policy.gone")})`);
  const lines = (all: readonly Policy[]): string[] =>
    all.flatMap((policy) => [heading(policy), ...settingLines(policy)]);
  return reportList(
    invocation,
    await readPolicies(invocation),
    record,
    lines,
    "there are no policies; `ffx init FOLDER` makes one",
  );
}

async function show(typed: string, invocation: Invocation): Promise<number> {
  // The path as typed, where it exists, because the policies above a symbolic link apply too.
  const path = entryAt(typed) ? resolve(typed) : pathOnDisk(typed);
  if (entryAt(path) === null) throw new FfxError("no such file or folder", { path: typed, hint: "check the path" });
  const policies = policyFinder(await readPolicies(invocation))(isFolder(path) ? path : dirname(path));
  const settings = POLICY_SETTINGS.flatMap((name) => {
    const policy = policies.findLast(({ settings }) => settings[name] !== undefined);
    return policy ? [{ name, value: policy.settings[name]!, folder: policy.folder }] : [];
  });
  if (invocation.json) {
    printJson({
      path: typed,
      policy: policyJson(policies),
      settings: Object.fromEntries(settings.map(({ name, ...rest }) => [name, rest])),
    });
  } else if (policies.length === 0) notice(`no policy applies to ${typed}`);
  else {
    const columns = [{ heading: label("heading.setting") }, { heading: label("heading.folder") }];
    tableLines(columns, settings.map(({ name, value, folder }) => [optionText(name, value), folder]), Infinity).forEach(
      print,
    );
  }
  return 0;
}

function noPolicy(path: string): FfxError {
  return new FfxError("this folder has no policy of its own", { path, hint: "see `ffx policy list`" });
}

async function remove(typed: string, invocation: Invocation): Promise<number> {
  const policies = await readPolicies(invocation);
  const policy = findPolicy(policies, storedFolder(policies, pathOnDisk(typed)));
  if (!policy) throw noPolicy(typed);
  await changePolicies(invocation, (stored) => putPolicy(stored, { ...policy, settings: {} }));
  return reportPolicy(invocation, "removed", policy);
}

/** The policies of subfolders move along. */
async function move(typed: string, newPath: string, invocation: Invocation): Promise<number> {
  // The old path may by now be a link to the new one, so it is also tried as it is typed.
  const [roots, to] = [[resolve(typed), pathOnDisk(typed)].map(folderKey), existingFolder(newPath)];
  let moved: Policy[] = [];
  await changePolicies(invocation, (policies) => {
    const isBelow = (root: string, { folder }: Policy): boolean =>
      (folderKey(folder) + sep).startsWith(join(root, sep));
    const root = roots.find((each) => policies.some((policy) => isBelow(each, policy)));
    if (root === undefined) throw noPolicy(typed);
    const staying = policies.filter((policy) => !isBelow(root, policy));
    moved = policies.filter((policy) => isBelow(root, policy))
      .map(({ folder, settings }) => ({ folder: pathOnDisk(join(to, relative(root, folderKey(folder)))), settings }));
    const taken = moved.find(({ folder }) => findPolicy(staying, folder));
    if (taken) {
      throw new FfxError("this folder has a policy already", { path: taken.folder, hint: "remove that policy first" });
    }
    return [...staying, ...moved];
  });
  for (const policy of moved) reportPolicy(invocation, "changed", policy);
  return 0;
}
