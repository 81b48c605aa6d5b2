import { isDeepStrictEqual } from "node:util";
import { POLICY_OPTIONS } from "../commands/options/policy.ts";
import { type Library, previewPolicy, scanLibrary } from "../commands/policy/preview.ts";
import { checkedSettings, existingFolder, savePolicy, storedFolder } from "../commands/policy/saving.ts";
import type { Invocation } from "../commands/program/invocation.ts";
import { readPolicies } from "../commands/rules/database.ts";
import {
  findPolicy,
  type Policy,
  POLICY_SETTINGS,
  type PolicySetting,
  type PolicySettings,
  policySettingsOf,
} from "../model/rules/policy.ts";
import { isFolder } from "../platform/files/walk.ts";
import { label } from "../ui/labels.ts";
import { optionText, settingLines, valueText } from "../ui/policy-text.ts";
import { askText, pick } from "../ui/prompts.ts";
import { print } from "../ui/terminal.ts";
import { askBeforeLeaving, CLOSE, grouped, type Item, runCancellable, runMenu, titleOf } from "./menu.ts";
import { mayRemove } from "./saving.ts";
import { withHome } from "./words.ts";

/** They have their own menu, so that a preview still fits above the main one. */
const ENCODING_SETTINGS: readonly PolicySetting[] = ["playOn", "shrink", "minSaving", "target"];

export function browsePolicies(invocation: Invocation): Promise<void> {
  return runMenu(invocation, "policy-list", async () => {
    const policies = await readPolicies(invocation);
    const add = async (): Promise<void> => {
      const problem = (text: string): string | null => problemOf(() => existingFolder(withHome(text)));
      const folder = existingFolder(withHome(await askText({ title: label("heading.folder"), problem })));
      await editPolicy(invocation, findPolicy(policies, storedFolder(policies, folder)) ?? { folder, settings: {} });
    };
    const items = policies.map((policy) => ({
      label: policy.folder,
      hint: isFolder(policy.folder) ? settingLines(policy).map((line) => line.trim()).join(" ") : label("policy.gone"),
      run: () => editPolicy(invocation, policy),
    }));
    return { title: label("policy.list"), items: [...items, ...grouped([{ label: label("policy.add"), run: add }])] };
  });
}

function problemOf(parse: () => unknown): string | null {
  try {
    parse();
    return null;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

function editPolicy(invocation: Invocation, { folder, settings: opened }: Policy): Promise<void> {
  let settings = opened;
  let library: Library | undefined;
  const save = async (wanted = settings): Promise<unknown> => {
    // Only what was changed here is saved, so that a change by another run stays.
    const changed = POLICY_SETTINGS.filter((name) => !isDeepStrictEqual(wanted[name], opened[name]));
    const changes = Object.fromEntries(changed.map((name) => [name, wanted[name]]));
    await savePolicy({ ...invocation, json: false }, folder, (stored) => ({ ...stored, ...changes }));
    return CLOSE;
  };
  const preview = (): Promise<void> =>
    runCancellable(invocation, async (job) => {
      const policy = { folder, settings: checkedSettings(settings) };
      library ??= await scanLibrary(existingFolder(folder), job);
      (await previewPolicy(library, policy, job)).lines.forEach(print);
    });
  const settingItem = (name: PolicySetting): Item => ({
    label: label(`setting.${name}`),
    hint: shown(settings[name]),
    run: async () => settings = policySettingsOf({ ...settings, [name]: await askSetting(name, settings[name]) }),
  });
  const encodingHint = (): string =>
    ENCODING_SETTINGS.flatMap((name) => settings[name] === undefined ? [] : optionText(name, settings[name])).join(
      " ",
    ) ||
    label("policy.unset");
  const editEncoding = (): Promise<void> =>
    runMenu(invocation, "policy-encoding", () => ({
      title: titleOf(folder, label("policy.encoding")),
      items: ENCODING_SETTINGS.map(settingItem),
    }));
  return runMenu(invocation, "policy-editor", () => {
    const isChanged = !isDeepStrictEqual(settings, opened);
    const remove = async (): Promise<unknown> => await mayRemove(invocation, folder) && await save({});
    return {
      title: isChanged ? label("menu.draft", { title: folder }) : folder,
      items: [
        ...POLICY_SETTINGS.filter((name) => !ENCODING_SETTINGS.includes(name)).map(settingItem),
        { label: label("policy.encoding"), hint: encodingHint(), run: editEncoding },
        ...grouped([
          { label: label("file.preview"), run: preview },
          { label: label("menu.save"), run: () => save() },
          ...Object.keys(opened).length > 0 ? [{ label: label("policy.remove"), run: remove }] : [],
        ]),
      ],
      leave: () => isChanged ? askBeforeLeaving(label("menu.save"), () => save()) : CLOSE,
    };
  });
}

function shown(value: PolicySettings[PolicySetting]): string {
  if (value === undefined) return label("policy.unset");
  return typeof value === "boolean" ? label(value ? "yes" : "no") : valueText(value);
}

/** Undefined leaves the setting to the parent folder. */
async function askSetting(name: PolicySetting, present: PolicySettings[PolicySetting]): Promise<unknown> {
  const [title, { value, description }] = [label(`setting.${name}`), POLICY_OPTIONS[name]];
  if (!value) {
    const choices = [[true, "yes"], [false, "no"], [undefined, "policy.unset"]] as const;
    return await pick<boolean | undefined>({
      title,
      choices: choices.map(([value, key]) => ({ value, label: label(key) })),
    });
  }
  const read = (text: string): unknown => text.trim() === "" ? undefined : value.parse(text);
  const lines = (): string[] => [description, label("field.empty", { meaning: label("policy.unset") })];
  const text = present === undefined ? "" : valueText(present);
  return read(await askText({ title, text, lines, problem: (typed) => problemOf(() => read(typed)) }));
}
