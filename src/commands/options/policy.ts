/** The options of a policy, which are also flags of `check`, `convert` and `watch`. */
import type { CommandUnknownOpts } from "@commander-js/extra-typings";
import { findClients } from "../../model/clients.ts";
import { isBuiltIn } from "../../model/encoders.ts";
import { FfxError } from "../../model/error.ts";
import {
  contradictionIn,
  DROP_KINDS,
  optionName,
  type Policy,
  type PolicySetting,
  type PolicySettings,
  policySettingsOf,
  TITLE_STYLES,
} from "../../model/rules/policy.ts";
import { formatTarget } from "../../model/tuning.ts";
import type { Config } from "../../platform/config/config.ts";
import type { Invocation } from "../program/invocation.ts";
import { readPolicies } from "../rules/database.ts";
import { keepList } from "./tracks.ts";
import { language, listOf, nonEmpty, oneOf, type Parser, refuse, target } from "./values.ts";

export type PolicyFlags = PolicySettings & { readonly policy?: boolean };

interface PolicyOption<T> {
  readonly description: string;
  /** A switch has none. */
  readonly value?: { readonly placeholder: string; readonly parse: (text: string, earlier?: T) => T };
}

function orOriginal(text: string): string {
  return /^\s*original\s*$/i.test(text) ? "original" : language(text);
}

function listOrNone<T>(item: Parser<T>): (text: string, earlier?: readonly T[]) => readonly T[] {
  return (text, earlier = []) => /^\s*none\s*$/i.test(text) ? [] : [...new Set([...earlier, ...listOf(item)(text)])];
}

function shrinkEncoder(text: string): string {
  const name = text.trim().toLowerCase().replace(/^h265$/, "hevc");
  return isBuiltIn(name) || name === "none" ? name : nonEmpty(text).trim();
}

/** `0.2` could mean a fifth or a five-hundredth, so it needs the sign. */
function percent(text: string): number {
  const [, number = "", sign] = /^\s*(\d{1,2}(?:[.,]\d+)?)\s*(%?)\s*$/.exec(text) ?? [];
  const value = Number(number.replace(",", ".") || NaN);
  return value >= 1 || value === 0 || sign ? value : refuse("a percentage from 0% to 99%, as in 20%");
}

export const POLICY_OPTIONS: { readonly [Name in PolicySetting]-?: PolicyOption<NonNullable<PolicySettings[Name]>> } = {
  keepAudio: {
    description: "keep audio in these languages; also original, und (no language) and all",
    value: { placeholder: "LANG,...", parse: keepList },
  },
  keepSubtitles: {
    description: "keep subtitles in these languages; also original, und, all and none",
    value: { placeholder: "LANG,...", parse: keepList },
  },
  preferAudio: {
    description: "the default audio is the first of these that the file has; also original",
    value: { placeholder: "LANG,...", parse: listOrNone(orOriginal) },
  },
  preferSubtitles: {
    description: "the languages that you read; full subtitles are switched on for other audio",
    value: { placeholder: "LANG,...", parse: listOrNone(language) },
  },
  drop: {
    description: `remove these tracks: ${DROP_KINDS.join(", ")}`,
    value: { placeholder: "KIND,...", parse: listOrNone(oneOf(...DROP_KINDS)) },
  },
  inferFlags: { description: "set the forced, SDH, commentary and description flags from track titles" },
  detect: { description: "read the subtitles to set a missing language, and the forced and SDH flags" },
  titles: {
    description: "clean removes site and release names; standard names tracks like English 5.1",
    value: { placeholder: TITLE_STYLES.join("|"), parse: oneOf(...TITLE_STYLES) },
  },
  sortTracks: { description: "order the tracks like the keep-lists, which needs a remux" },
  originalLanguage: {
    description: "what original means, without asking TMDB",
    value: {
      placeholder: "LANG",
      parse: (text) => language(text) === "und" ? refuse("a language other than und") : language(text),
    },
  },
  untaggedAudio: {
    description: "the language for a file's only audio track, if it has none",
    value: { placeholder: "LANG|original", parse: orOriginal },
  },
  playOn: {
    description:
      "make the least change after which these play the file: browser, apple, android, tv; see `ffx clients`",
    value: { placeholder: "CLIENT,...", parse: listOrNone((text) => nonEmpty(text).toLowerCase()) },
  },
  shrink: {
    description: "encode the video where that is worth it: av1, hevc, vp9, h264, a profile, or none",
    value: { placeholder: "ENCODER", parse: shrinkEncoder },
  },
  minSaving: {
    description: "an encode must make the file this much smaller (default with --shrink: 20%)",
    value: { placeholder: "PERCENT", parse: percent },
  },
  target: {
    description: "find each file's quality number, as in ssim=0.985 or vmaf=95; or none",
    value: {
      placeholder: "METRIC=VALUE",
      parse: (text) => /^\s*none\s*$/i.test(text) ? "none" : formatTarget(target(text)),
    },
  },
};

/** Leaves out the keep-lists where the command has them already. */
export function addPolicyOptions(command: CommandUnknownOpts): void {
  command.optionsGroup("Policy:");
  for (const [name, { description, value }] of Object.entries(POLICY_OPTIONS) as [string, PolicyOption<unknown>][]) {
    const flag = optionName(name);
    if (command.options.some(({ long }) => long === `--${flag}`)) continue;
    if (value) command.option(`--${flag} <${value.placeholder}>`, description, value.parse);
    else command.option(`--${flag}`, description).option(`--no-${flag}`, `switch off a folder's --${flag}`);
  }
}

/** For the commands that follow policies. */
export function addPolicyFlags(command: CommandUnknownOpts): void {
  addPolicyOptions(command);
  command.option("--no-policy", "ignore the folders' policies");
}

/** Throws for a client or an encoder that the configuration does not have. */
export function checkNames({ playOn = [], shrink = "none" }: PolicySettings, { clients, encoders }: Config): void {
  findClients(clients, playOn);
  if (shrink === "none" || isBuiltIn(shrink) || Object.hasOwn(encoders, shrink)) return;
  const known = ["av1", "hevc", "vp9", "h264", ...Object.keys(encoders)];
  throw new FfxError(`--shrink ${shrink} is not a known encoder or profile`, {
    hint: `use one of ${known.join(", ")}`,
  });
}

export function policyFlagsOf(flags: PolicyFlags, config: Config): PolicySettings {
  checkNames(flags, config);
  const contradiction = contradictionIn(flags);
  if (contradiction) throw new FfxError(contradiction, { hint: "change one of them" });
  return policySettingsOf(flags);
}

export async function policiesOf({ policy = true }: PolicyFlags, invocation: Invocation): Promise<readonly Policy[]> {
  return policy ? await readPolicies(invocation) : [];
}
