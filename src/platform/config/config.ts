import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { BUILD } from "../../model/build.ts";
import type { Clients } from "../../model/clients.ts";
import {
  DEFAULT_DIGITS,
  type Digits,
  type EncoderProfile,
  type TagRules,
  type TrashSettings,
} from "../../model/settings.ts";
import { fileExists } from "../files/identity.ts";
import type { ConfigFile } from "./config-file.ts";

/** Paths are absolute. */
export interface Config {
  readonly databasePath: string;
  readonly logDirectory: string;
  readonly outputFilenameTemplate: string | null;
  readonly language: "en" | "de";
  /** Such as `de-DE`. */
  readonly tmdbLanguage: string;
  readonly digits: Digits;
  readonly subtitlesDirectory: string | null;
  readonly metadata: TagRules;
  readonly encoders: Readonly<Record<string, EncoderProfile>>;
  /** Only those of the configuration. One of a built-in name replaces that client. */
  readonly clients: Clients;
  readonly trash: TrashSettings;
  readonly releaseUrl: string | null;
}

interface LoadedConfig {
  readonly config: Config;
  readonly path: string;
  readonly warnings: string[];
}

type Environment = (name: string) => string | undefined;

export async function loadConfig(
  explicitPath: string | null,
  environment: Environment = (name) => Deno.env.get(name),
): Promise<LoadedConfig> {
  const named = explicitPath || environment("FFX_CONFIG");
  const path = resolve(expandHome(named || "~/.local/etc/ffx.json", environment));
  const exists = fileExists(path, "read the configuration");
  const warnings = named && !exists ? [`${path}: no such configuration file; using the defaults`] : [];
  // Imported lazily, so that ffx starts faster when there is no configuration file.
  const file = exists ? (await import("./config-file.ts")).readConfigFile(path, (text) => warnings.push(text)) : {};
  return { config: withDefaults(file, dirname(path), environment), path, warnings };
}

function withDefaults(file: ConfigFile, folder: string, environment: Environment): Config {
  const absolute = (path: string): string => resolve(folder, expandHome(path, environment));
  const locale = localeTag(environment);
  return {
    databasePath: absolute(file.databasePath ?? "~/.local/var/ffx/ffx.db"),
    logDirectory: absolute(file.logDirectory ?? "~/.local/var/log"),
    outputFilenameTemplate: file.outputFilenameTemplate ?? null,
    language: file.language ?? (/^de\b/.test(locale) ? "de" : "en"),
    tmdbLanguage: file.tmdbLanguage ?? locale,
    digits: { ...DEFAULT_DIGITS, ...file.digits },
    subtitlesDirectory: file.subtitlesDirectory ? absolute(file.subtitlesDirectory) : null,
    metadata: {
      signature: file.metadata?.signature ?? {},
      remove: file.metadata?.remove ?? [],
      ignore: file.metadata?.ignore ?? [],
      tracks: { remove: file.metadata?.tracks?.remove ?? [], ignore: file.metadata?.tracks?.ignore ?? [] },
    },
    encoders: file.encoders ?? {},
    clients: file.clients ?? {},
    trash: { purgeAfterDays: file.trash?.purgeAfterDays ?? null, purgeWhenFull: file.trash?.purgeWhenFull ?? false },
    releaseUrl: environment("FFX_RELEASE_URL") || (file.releaseUrl ?? BUILD.releaseUrl),
  };
}

function expandHome(path: string, environment: Environment): string {
  return /^~($|[/\\])/.test(path) ? join(environment("HOME") || homedir(), path.slice(1)) : path;
}

/** `de_DE.UTF-8` is `de-DE`. The locales `C` and `POSIX` name no language. */
function localeTag(environment: Environment): string {
  const locale = environment("LC_ALL") || environment("LC_MESSAGES") || environment("LANG") || "";
  return /^[a-z]{2,3}([_-][A-Z]{2})?(?=$|[.@])/.exec(locale)?.[0].replace("_", "-") ?? "en-US";
}
