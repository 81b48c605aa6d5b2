import * as v from "valibot";
import { readJsonFile } from "../../formats/json/json.ts";
import { HDR_KINDS, SUBTITLE_KINDS } from "../../model/clients.ts";
import { AUDIO_CODECS, RESERVED_ENCODER_NAMES } from "../../model/encoders.ts";
import { parseLanguage } from "../../model/language.ts";
import { SERVER_NAMES, type ServerType } from "../../model/servers.ts";
import { type EncoderProfile, profileEncoder } from "../../model/settings.ts";

const Text = v.pipe(v.string(), v.nonEmpty(), v.excludes("\0", "expected text without a zero character"));
/** Accepts `["-cq", 28]` as well as `["-cq", "28"]`. */
const Word = v.pipe(v.union([v.string(), v.number()]), v.transform(String));
const Width = v.exactOptional(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(9)));

const LanguageTag = v.pipe(
  v.string(),
  v.transform((text) => parseLanguage(text) ?? "und"),
  v.notValue("und", 'expected a language such as "de" or "pt-BR"'),
);

const InterfaceLanguage = v.pipe(
  v.string(),
  v.transform((text) => parseLanguage(text)?.split("-")[0] ?? text),
  v.picklist(["en", "de"]),
);

const TagNames = v.nullish(v.array(v.pipe(Text, v.toUpperCase())));

const OutputArguments = v.pipe(
  v.array(Word),
  v.check(
    (words) => profileEncoder(words) !== null,
    'expected arguments that name the encoder, one word each, as in ["-c:v", "hevc_nvenc"]',
  ),
);

const ProfileObject = v.pipe(
  v.object({
    arguments: v.optional(OutputArguments),
    args: v.optional(OutputArguments),
    inputArguments: v.nullish(v.array(Word)),
    filters: v.nullish(Text),
    container: v.nullish(v.pipe(v.string(), v.toLowerCase(), v.picklist(["webm", "mkv"]))),
    quality: v.nullish(v.pipe(v.number(), v.finite(), v.minValue(0))),
    preset: v.nullish(Word),
  }),
  v.check((profile) => Boolean(profile.arguments ?? profile.args), 'the key "arguments" is missing'),
  v.check((profile) => !(profile.arguments && profile.args), 'expected "arguments" or "args", found both'),
);

const Profile = v.pipe(
  v.union([OutputArguments, ProfileObject]),
  v.transform((written): EncoderProfile => {
    const profile = Array.isArray(written) ? { arguments: written } : written;
    return {
      arguments: profile.arguments ?? profile.args ?? [],
      inputArguments: profile.inputArguments ?? [],
      filters: profile.filters ?? null,
      container: profile.container ?? "mkv",
      quality: profile.quality ?? null,
      preset: profile.preset ?? null,
    };
  }),
);

const ProfileName = v.pipe(
  Text,
  v.check(
    (name) => !RESERVED_ENCODER_NAMES.includes(name.toLowerCase()),
    `expected a name other than the built-in ${RESERVED_ENCODER_NAMES.join(", ")}`,
  ),
);

const Name = v.pipe(Text, v.trim(), v.toLowerCase());
const CodecName = v.pipe(Name, v.transform((name) => name.replace(/[.-]/g, "").replace("h265", "hevc")));
const Limit = v.exactOptional(v.pipe(v.number(), v.finite(), v.minValue(1)));
const ClientName = v.pipe(Name, v.regex(/^(?!none$)[^\s,]+$/, "expected a name without spaces or commas"));

const Client = v.object({
  description: v.nullish(v.string(), ""),
  source: v.nullish(v.string(), "the configuration"),
  containers: v.array(v.pipe(Name, v.transform((name) => name.replace("matroska", "mkv")))),
  video: v.record(
    CodecName,
    v.object({
      profiles: v.exactOptional(v.array(Name)),
      maxLevel: Limit,
      maxBitDepth: Limit,
      maxFrameRate: Limit,
      hdr: v.exactOptional(v.array(v.pipe(Name, v.picklist(HDR_KINDS)))),
      tags: v.exactOptional(v.array(Name)),
    }),
  ),
  interlaced: v.nullish(v.boolean(), false),
  audio: v.record(CodecName, v.pipe(v.number(), v.integer(), v.minValue(1))),
  addedAudio: v.nullish(v.pipe(CodecName, v.picklist(AUDIO_CODECS)), "aac"),
  subtitles: v.nullish(v.array(v.pipe(Name, v.picklist(SUBTITLE_KINDS))), ["text"]),
});

const WebAddress = v.pipe(
  Text,
  v.trim(),
  v.transform((text) => text.includes("://") ? text : `http://${text}`),
  v.check((text) => /^https?:$/.test(URL.parse(text)?.protocol ?? ""), 'expected an address such as "http://nas:8096"'),
);

/** A token that was pasted here by mistake must not be taken for a name, because names are printed. */
const VariableName = v.pipe(
  Text,
  v.transform((text) => text.trim().replace(/^\$\{?|\}$/g, "")),
  v.check(
    (name) => /^(?![\da-f]{20})([A-Z_][A-Z\d_]*|[a-z_][a-z\d_]*)$/.test(name) && !/^[\dA-F]{20}/.test(name),
    "expected the name of an environment variable, such as JELLYFIN_TOKEN, and not the token itself",
  ),
);

const MediaServer = v.object({
  type: v.pipe(Name, v.picklist(Object.keys(SERVER_NAMES) as ServerType[])),
  url: WebAddress,
  tokenVariable: v.nullish(VariableName),
  map: v.nullish(v.record(Text, Text), {}),
});

const ConfigSchema = v.object({
  databasePath: v.nullish(Text),
  logDirectory: v.nullish(Text),
  outputFilenameTemplate: v.nullish(Text),
  language: v.nullish(InterfaceLanguage),
  tmdbLanguage: v.nullish(LanguageTag),
  digits: v.nullish(
    v.object({ indexSeason: Width, indexEpisode: Width, indicatorSeason: Width, indicatorEpisode: Width }),
  ),
  subtitlesDirectory: v.nullish(Text),
  metadata: v.nullish(v.object({
    signature: v.nullish(v.record(v.pipe(Text, v.toUpperCase()), Word)),
    remove: TagNames,
    ignore: TagNames,
    tracks: v.nullish(v.object({ remove: TagNames, ignore: TagNames })),
  })),
  encoders: v.nullish(v.record(ProfileName, Profile)),
  clients: v.nullish(v.record(ClientName, Client)),
  servers: v.nullish(v.array(MediaServer)),
  trash: v.nullish(v.object({
    purgeAfterDays: v.nullish(v.pipe(v.number(), v.integer(), v.minValue(0))),
    purgeWhenFull: v.nullish(v.boolean()),
  })),
  releaseUrl: v.nullish(v.pipe(v.string(), v.url())),
});

/** The contents of the file, without defaults. */
export type ConfigFile = v.InferOutput<typeof ConfigSchema>;

export function readConfigFile(path: string, warn: (warning: string) => void): ConfigFile {
  return readJsonFile(path, ConfigSchema, warn);
}
