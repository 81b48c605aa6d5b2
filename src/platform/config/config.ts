import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { BUILD } from "../../model/build.ts";
import type { Clients } from "../../model/clients.ts";
import type { Server } from "../../model/servers.ts";
import {
  DEFAULT_DIGITS,
  type Digits,
  type EncoderProfile,
  type TagRules,
  type TrashSettings,
} from "../../model/settings.ts";
import { entryAt, fileExists, orNull } from "../files/identity.ts";
import { IS_WINDOWS } from "../system.ts";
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
  readonly servers: readonly Server[];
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
  const defaults = defaultPaths(environment);
  const path = resolve(expandHome(named || defaults.config, environment));
  const exists = fileExists(path, "read the configuration");
  const warnings = named && !exists ? [`${path}: no such configuration file; using the defaults`] : [];
  // Imported lazily, so that ffx starts faster when there is no configuration file.
  const file = exists ? (await import("./config-file.ts")).readConfigFile(path, (text) => warnings.push(text)) : {};
  return { config: withDefaults(file, defaults, dirname(path), environment), path, warnings };
}

type DefaultPaths = Readonly<Record<"config" | "database" | "logs", string>>;

function defaultPaths(environment: Environment): DefaultPaths {
  const inFolders = (settings: string, data: string): DefaultPaths => ({
    config: resolve(settings, "ffx.json"),
    database: resolve(data, "ffx.db"),
    logs: resolve(data, "logs"),
  });
  const own = expandHome(environment("FFX_HOME") ?? "", environment);
  if (own) return inFolders(own, own);
  const unix = { config: "~/.local/etc/ffx.json", database: "~/.local/var/ffx/ffx.db", logs: "~/.local/var/log" };
  const [roaming, local] = IS_WINDOWS ? ["APPDATA", "LOCALAPPDATA"].map(environment) : [];
  // Version 0.1.0 used the Unix paths on Windows too.
  const isInUse = (path: string): boolean => orNull(() => entryAt(expandHome(path, environment))) !== null;
  if (!roaming || !local || [unix.config, dirname(unix.database)].some(isInUse)) return unix;
  return inFolders(join(roaming, "ffx"), join(local, "ffx"));
}

function withDefaults(file: ConfigFile, defaults: DefaultPaths, folder: string, environment: Environment): Config {
  const absolute = (path: string): string => resolve(folder, expandHome(path, environment));
  const locale = localeTag(environment);
  return {
    databasePath: absolute(file.databasePath ?? defaults.database),
    logDirectory: absolute(file.logDirectory ?? defaults.logs),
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
    servers: (file.servers ?? []).map(({ type, url, tokenVariable, map }) => ({
      type,
      url,
      tokenVariable: tokenVariable ?? `${type.toUpperCase()}_TOKEN`,
      map: Object.fromEntries(Object.entries(map).map(([here, there]) => [absolute(here), there])),
    })),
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
