import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { loadConfig } from "../../../src/platform/config/config.ts";
import { saved } from "../../support/saved.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { tool } from "../../support/tools.ts";

const HOME = scratchFolder();
const load = (path, variables = {}) => loadConfig(path, (name) => ({ HOME, ...variables })[name]);
const loadFile = (content, variables) => load(saved("ffx.json", JSON.stringify(content, null, 1)), variables);

Deno.test("TEXT-15 without a file every key has its default", async () => {
  assert.deepEqual(await load(null), {
    path: join(HOME, ".local/etc/ffx.json"),
    warnings: [],
    config: {
      databasePath: join(HOME, ".local/var/ffx/ffx.db"),
      logDirectory: join(HOME, ".local/var/log"),
      outputFilenameTemplate: null,
      clients: {},
      language: "en",
      tmdbLanguage: "en-US",
      digits: { indexSeason: 2, indexEpisode: 2, indicatorSeason: 2, indicatorEpisode: 2 },
      subtitlesDirectory: null,
      metadata: { signature: {}, remove: [], ignore: [], tracks: { remove: [], ignore: [] } },
      encoders: {},
      trash: { purgeAfterDays: null, purgeWhenFull: false },
      servers: [],
      releaseUrl: null,
    },
  });
});

Deno.test("TEXT-15 reading no file needs no package", () => {
  const module = import.meta.resolve("../../../src/platform/config/config.ts");
  const script =
    `const { loadConfig } = await import("${module}"); console.log((await loadConfig(null)).config.digits.indexSeason + "");`;
  const args = ["run", "--allow-all", "--no-config", "--no-npm", saved("start.js", script)];
  assert.equal(tool(Deno.execPath(), args, { cwd: HOME, env: { HOME: scratchFolder(), FFX_CONFIG: "" } }), "2\n");
});

Deno.test("TEXT-15 --config beats FFX_CONFIG, and a named file that is absent is a warning", async () => {
  const FFX_CONFIG = saved("ffx.json", '{"language": "de"}');
  assert.equal((await load(null, { FFX_CONFIG })).config.language, "de");
  const { config, warnings } = await load("~/none.json", { FFX_CONFIG });
  assert.equal(config.language, "en");
  assert.deepEqual(warnings, [`${HOME}/none.json: no such configuration file; using the defaults`]);
});

Deno.test("TEXT-16 paths start at the home folder or at the file's own", async () => {
  const { config, path } = await loadFile({ databasePath: "~/a.db", logDirectory: "log", subtitlesDirectory: "/subs" });
  assert.deepEqual(
    [config.databasePath, config.logDirectory, config.subtitlesDirectory],
    [join(HOME, "a.db"), join(dirname(path), "log"), "/subs"],
  );
});

Deno.test("TEXT-17 languages come from the file, else from the locale", async () => {
  const languages = ({ config }) => [config.language, config.tmdbLanguage];
  assert.deepEqual(languages(await load(null, { LC_ALL: "", LANG: "de_AT.UTF-8@euro" })), ["de", "de-AT"]);
  assert.deepEqual(languages(await load(null, { LC_MESSAGES: "fr_FR", LANG: "de_DE" })), ["en", "fr-FR"]);
  assert.deepEqual(languages(await load(null, { LC_ALL: "C.UTF-8", LC_MESSAGES: "de_DE" })), ["en", "en-US"]);
  assert.deepEqual(languages(await loadFile({ language: "German", tmdbLanguage: "pt_br" })), ["de", "pt-BR"]);
});

Deno.test("TEXT-17 FFX_RELEASE_URL beats the file", async () => {
  const file = { releaseUrl: "https://a.example/" };
  assert.equal((await loadFile(file)).config.releaseUrl, file.releaseUrl);
  assert.equal(
    (await loadFile(file, { FFX_RELEASE_URL: "https://b.example/" })).config.releaseUrl,
    "https://b.example/",
  );
});

Deno.test("TEXT-15 a part of an object keeps the other defaults, and tag names are in upper case", async () => {
  const metadata = { signature: { by: "ffx" }, tracks: { remove: ["bps*"] } };
  const { config } = await loadFile({ digits: { indexSeason: 0 }, metadata, logDirectory: null });
  assert.deepEqual(config.digits, { indexSeason: 0, indexEpisode: 2, indicatorSeason: 2, indicatorEpisode: 2 });
  const tracks = { remove: ["BPS*"], ignore: [] };
  assert.deepEqual(config.metadata, { signature: { BY: "ffx" }, remove: [], ignore: [], tracks });
});

Deno.test("TEXT-18 an unknown key at any depth is a warning with the nearest known one", async () => {
  const { warnings, path } = await loadFile({
    databsePath: "a.db",
    metadata: { signature: { ANY: "name" }, tracks: { ignor: [] } },
    encoders: { gpu: { arguments: ["-c:v", "h264_nvenc"], filter: "" } },
  });
  assert.deepEqual(warnings.map((warning) => warning.replace(`${path}: `, "")), [
    'line 2, column 17, databsePath: unknown key; did you mean "databasePath"?',
    'line 8, column 13, metadata.tracks.ignor: unknown key; did you mean "ignore"?',
    'line 17, column 14, encoders.gpu.filter: unknown key; did you mean "filters"?',
  ]);
});

Deno.test("TEXT-18 a wrong value is an error with its place", async () => {
  await assert.rejects(loadFile({ language: "fr" }), /line 2, column 14, language: expected "en" or "de", found "fr"/);
  await assert.rejects(loadFile({ digits: { indexSeason: -1 } }), /digits\.indexSeason: expected at least 0, found -1/);
  await assert.rejects(loadFile({ metadata: { remove: "BPS" } }), /metadata\.remove: expected a list, found "BPS"/);
  await assert.rejects(loadFile({ tmdbLanguage: "xx" }), /tmdbLanguage: expected a language/);
  await assert.rejects(loadFile([]), /line 1, column 1: expected an object, found a list/);
  await assert.rejects(load(HOME), /the path is a folder/);
});

Deno.test("TEXT-19 a profile is a list of arguments or an object", async () => {
  const full = {
    inputArguments: ["-hwaccel", "vaapi"],
    filters: "hwupload",
    container: "webm",
    quality: 30,
    preset: "4",
  };
  const { config } = await loadFile({
    encoders: { short: ["-vcodec", "hevc_nvenc", "-cq", 28], long: { args: ["-codec:v", "av1_vaapi"], ...full } },
  });
  const defaults = { inputArguments: [], filters: null, container: "mkv", quality: null, preset: null };
  assert.deepEqual(config.encoders, {
    short: { arguments: ["-vcodec", "hevc_nvenc", "-cq", "28"], ...defaults },
    long: { arguments: ["-codec:v", "av1_vaapi"], ...full },
  });
});

Deno.test("TEXT-19 a profile names its encoder and has a name of its own", async () => {
  const refused = (encoders, message) => assert.rejects(loadFile({ encoders }), message);
  await refused({ gpu: ["-c:v hevc_nvenc"] }, /encoders\.gpu: expected arguments that name the encoder/);
  await refused({ gpu: { arguments: ["-c:v"] } }, /encoders\.gpu\.arguments: expected arguments that name the encoder/);
  await refused({ gpu: { quality: 3 } }, /encoders\.gpu: the key "arguments" is missing/);
  await refused({ gpu: { args: ["-c:v", "x"], container: "mp4" } }, /gpu\.container: expected "webm" or "mkv"/);
  await refused({ gpu: "-c:v x" }, /encoders\.gpu: expected a list or an object/);
  await refused({ HEVC: ["-c:v", "hevc_nvenc"] }, /encoders\.HEVC: expected a name other than the built-in/);
});
