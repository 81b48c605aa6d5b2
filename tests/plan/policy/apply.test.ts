import assert from "node:assert/strict";
import fc from "fast-check";
import { UNKNOWN_EPISODE } from "../../../src/model/episode/episode.ts";
import { sourceTrackOf } from "../../../src/model/plan.ts";
import { DROP_KINDS, TITLE_STYLES } from "../../../src/model/rules/policy.ts";
import { COMMAND_LINE, mergeLayers } from "../../../src/model/rules/resolved.ts";
import { makePlan } from "../../../src/plan/plan.ts";
import { sourceWith } from "../../support/sources.ts";

const plan = (source, policy, given = {}) =>
  makePlan(source, UNKNOWN_EPISODE, mergeLayers([{ kind: "policy", folder: "/tv" }, policy], [COMMAND_LINE, given]));

const describe = ({ type, language, flags, title }) =>
  [type, language ?? "und", ...flags].join(" ") + (title ? `: ${title}` : "");

/** Gives the plan, after checking its tracks. Null stands for the tracks as they were. */
function expectTracks(policy, before, after, given = {}) {
  const source = sourceWith(["video", ...before]);
  const result = plan(source, policy, given);
  assert.deepEqual(result.tracks.slice(1).map(describe), after ?? source.media.tracks.slice(1).map(describe));
  return result;
}

Deno.test("POL-2 the default audio is the first preferred language that the file has, and never a commentary", () => {
  const policy = { preferAudio: ["fr", "en", "de"] };
  expectTracks(policy, ["audio de default", "audio en: Commentary", "audio en"], [
    "audio de",
    "audio en: Commentary",
    "audio en default",
  ]);
  expectTracks(policy, ["audio ja default", "audio en visual-impaired"], null);
  expectTracks({ preferAudio: ["original"], originalLanguage: "ja" }, ["audio en default", "audio ja"], [
    "audio en",
    "audio ja default",
  ]);
  assert.match(
    expectTracks({ preferAudio: ["original", "en"] }, ["audio ja default", "audio en"], null).notices.join(),
    /not known/,
  );
  const german = { defaultTracks: { audio: { by: "language", language: "de" } } };
  expectTracks(policy, ["audio en default", "audio de"], ["audio en", "audio de default"], german);
});

Deno.test("POL-2 subtitles are full for foreign audio, plain before SDH, and otherwise forced or off", () => {
  const [policy, subtitles] = [{ preferSubtitles: ["en"] }, [
    "subtitle en hearing-impaired",
    "subtitle en forced",
    "subtitle en",
  ]];
  expectTracks(policy, ["audio ja", ...subtitles], ["audio ja", ...subtitles.with(2, "subtitle en default")]);
  expectTracks(policy, ["audio en", ...subtitles], ["audio en", ...subtitles.with(1, "subtitle en default forced")]);
  expectTracks(policy, ["audio en", "subtitle en default"], ["audio en", "subtitle en"]);
  expectTracks(policy, ["audio ja", "subtitle fr default", "subtitle en: Signs & Songs"], null);
  assert.match(expectTracks(policy, ["audio", "subtitle en"], null).notices.join(), /audio has no language/);
});

Deno.test("POL-3 a policy never removes the main audio, nor a language's only full subtitles, and says why", () => {
  const unlisted = expectTracks({ keepAudio: ["en"] }, ["audio ja", "audio en: Director's Commentary"], null);
  assert.deepEqual(unlisted.findings.map(({ name }) => name), ["kept-unlisted-audio"]);
  const drop = DROP_KINDS;
  assert.match(expectTracks({ drop }, ["audio en commentary"], null).notices.join(), /no other main audio/);
  const sdh = ["audio en", "subtitle en forced", "subtitle en hearing-impaired", "subtitle de"];
  assert.match(expectTracks({ drop }, sdh, null).notices.join(), /no other full subtitles/);
  expectTracks({ drop }, [...sdh, "subtitle en", "audio en visual-impaired", "subtitle en commentary"], [
    ...sdh.toSpliced(2, 1),
    "subtitle en",
  ]);
  assert.match(expectTracks({ drop }, ["audio en", "audio en: Commentary"], null).notices.join(), /--infer-flags/);
  expectTracks({ drop, inferFlags: true }, ["audio en", "audio en: Commentary"], ["audio en"]);
});

Deno.test("POL-3 of duplicates the best stays and becomes the default, but different versions all stay", () => {
  const policy = { drop: ["duplicates"] };
  const [surround, lossless] = [{ is: "audio en: English DD 5.1 640 kbps", channels: 6 }, {
    is: "audio en: TrueHD Atmos",
    channels: 6,
    codec: "truehd",
  }];
  expectTracks(policy, ["audio en default: Stereo", surround, lossless], ["audio en default: TrueHD Atmos"]);
  const dts = (title, tags) => ({ is: `audio en: ${title}`, codec: "dts", tags });
  expectTracks(policy, [dts("DTS", {}), dts("DTS-HD MA", {})], null);
  expectTracks(policy, [dts("DTS", { "BPS-ENG": "1509000" }), dts("DTS-HD MA", { "BPS-ENG": "3800000" })], [
    "audio en: DTS-HD MA",
  ]);
  for (
    const tracks of [["audio es: Latino", "audio es: Castellano"], ["audio pt-BR", "audio pt-PT"], ["audio", "audio"], [
      "audio en",
      "audio en: Isolated score",
    ]]
  ) {
    expectTracks(policy, tracks, null);
  }
});

Deno.test("POL-2 only a file's only audio track gets a language, and tracks are sorted only on request", () => {
  expectTracks({ untaggedAudio: "de", keepAudio: ["de"] }, ["audio"], ["audio de"]);
  expectTracks({ untaggedAudio: "de" }, ["audio", "audio"], null);
  expectTracks({ untaggedAudio: "original", originalLanguage: "ja" }, ["audio"], ["audio ja"]);
  expectTracks({ keepAudio: ["ja", "en"] }, ["audio en", "audio ja"], null);
  expectTracks({ keepAudio: ["ja", "en"], sortTracks: true }, ["audio en", "audio ja"], ["audio ja", "audio en"]);
});

Deno.test("POL-6 standard titles come from the properties, and keep what tells two tracks apart", () => {
  expectTracks({ titles: "standard" }, [
    { is: "audio de: GRP", channels: 6 },
    "audio es: Latino",
    "audio es: Español Castellano 2.0",
    "audio en: Commentary by Ann Lee",
    "audio: Japanese",
    "subtitle en forced",
    "subtitle en: English SDH",
    "subtitle fr",
    { is: "subtitle fr", codec: "hdmv_pgs_subtitle" },
  ], [
    "audio de: German 5.1",
    "audio es: Spanish Stereo - Latino",
    "audio es: Spanish Stereo - Castellano",
    "audio en: English Stereo (Commentary) - by Ann Lee",
    "audio und: Japanese",
    "subtitle en forced: English (Forced)",
    "subtitle en: English (SDH)",
    "subtitle fr: French SRT",
    "subtitle fr: French PGS",
  ]);
});

const language = fc.constantFrom("en", "en", "de", "ja", "pt", "pt-BR", "und");
const languages = (...words) => fc.uniqueArray(fc.oneof(language, fc.constantFrom("en", ...words)), { maxLength: 3 });
const TITLE_PARTS =
  "Forced,SDH,Commentary,Signs,Score,2002,AD,Full,non-,English,Deutsch,5.1,DTS,Latino,by Ann,www.x.org,RARBG,GRP,1080p,x264,(,),-,|"
    .split(",");
const title = fc.option(
  fc.array(fc.constantFrom(...TITLE_PARTS), { minLength: 1, maxLength: 4 }).map((parts) => parts.join(" ")),
  { freq: 3 },
);
const flags = fc.subarray([
  "default",
  "default",
  "forced",
  "commentary",
  "hearing-impaired",
  "visual-impaired",
  "original",
  "disabled",
], { maxLength: 2 });
const track = fc.record({
  type: fc.constantFrom("audio", "subtitle"),
  language,
  flags,
  title,
  channels: fc.constantFrom(2, 6),
  codec: fc.constantFrom("ac3", "dts"),
})
  .map(({ type, language, flags, title, channels, codec }) => ({
    is: [type, language, ...flags].join(" "),
    title,
    ...type === "audio" && { channels, codec },
  }));
const file = fc.tuple(
  fc.array(track, { maxLength: 7, size: "max" }),
  fc.record({
    title,
    container: fc.constantFrom("matroska", "matroska", "mp4", "avi", "mpegts"),
    path: fc.constantFrom("/tv/a.mkv", "/tv/a.1080p-GRP.mkv"),
  }),
);
const policy = fc.record({
  keepAudio: languages("original"),
  keepSubtitles: languages("original"),
  preferAudio: languages("original"),
  preferSubtitles: languages(),
  drop: fc.subarray([...DROP_KINDS]),
  inferFlags: fc.boolean(),
  titles: fc.constantFrom(...TITLE_STYLES),
  sortTracks: fc.boolean(),
  originalLanguage: fc.constantFrom("ja", "de"),
  untaggedAudio: fc.constantFrom("en", "original"),
}, { requiredKeys: [] });

/** The file as it would be after the plan has run. */
function applied({ source, title, tracks }) {
  const kept = tracks.map((each, index) => {
    const { language, title, flags } = each;
    return { ...sourceTrackOf(source.media, each), index, language, title, flags };
  });
  return { ...source, media: { ...source.media, title, tracks: kept } };
}

Deno.test("POL-4 applying any policy to any file a second time changes nothing, and audio always stays", () => {
  let changed = 0;
  const property = fc.property(fc.noBias(file), fc.noBias(policy), ([tracks, options], settings) => {
    const first = plan(sourceWith(["video", ...tracks], options), settings);
    const hasAudio = (list) => list.some(({ type }) => type === "audio");
    assert.equal(hasAudio(first.tracks), hasAudio(first.source.media.tracks));
    const second = plan(applied(first), settings);
    assert.equal(second.route, "none", `${first.tracks.map(describe).join("\n")}\n${second.reasons.join("\n")}`);
    if (first.route !== "none") changed++;
  });
  const numRuns = Number(Deno.env.get("FFX_POLICY_RUNS") ?? 5000);
  fc.assert(property, { seed: Number(Deno.env.get("FFX_FAULT_SEED") ?? 16), numRuns });
  assert.ok(changed > numRuns / 2, `only ${changed} files changed`);
});

Deno.test("POL-3 a track without the dialogue does not stand in for one with it", () => {
  for (const title of ["Isolated Score", "Music & Effects", "Musikspur", "Interview with the director"]) {
    expectTracks({ keepAudio: ["en"] }, [`audio en: ${title}`, "audio fr default"], null);
  }
  for (const title of ["Trivia track", "Karaoke", "Titles"]) {
    expectTracks(
      { drop: ["hearing-impaired"] },
      ["audio en", `subtitle en: ${title}`, "subtitle en hearing-impaired"],
      null,
    );
  }
  const given = { keepAudio: ["en"], drop: ["commentary"] };
  const { findings } = expectTracks({}, ["audio ja", "audio en commentary"], ["audio ja"], given);
  assert.match(findings[0].detail, /kept: jpn$/);
});

Deno.test("POL-1 a language that the command line makes the default survives a policy's keep-list", () => {
  for (const given of [{ preferAudio: ["ja"] }, { defaultTracks: { audio: { by: "language", language: "ja" } } }]) {
    expectTracks(
      { keepAudio: ["en"] },
      ["audio en default", "audio ja", "audio fr"],
      ["audio en", "audio ja default"],
      given,
    );
  }
});

Deno.test("POL-6 titles keep a regional variant, and the name of a film that looks like a site or a group", () => {
  expectTracks({ titles: "standard" }, ["subtitle pt: Brazil", "subtitle es: Latino"], [
    "subtitle pt: Portuguese - Brazil",
    "subtitle es: Spanish - Latino",
  ]);
  const cleaned = (title) =>
    plan(sourceWith(["video"], { title, path: `/tv/${title}.mkv` }), { titles: "clean" }).title;
  for (const title of ["[REC] 2", "[REC] (2007)", "Startup.com (2001)", "[Oshi no Ko] - S01E01 - Mother"]) {
    assert.equal(cleaned(title), title);
  }
  assert.equal(cleaned("[Fansub] Paper Cranes - 03"), "Paper Cranes - 03");
});
