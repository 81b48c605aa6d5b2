import assert from "node:assert/strict";
import { UNKNOWN_EPISODE } from "../../src/model/episode/episode.ts";
import { COMMAND_LINE, mergeLayers } from "../../src/model/rules/resolved.ts";
import { DEFAULT_DIGITS } from "../../src/model/settings.ts";
import { makePlan } from "../../src/plan/plan.ts";
import { sourceWith } from "../support/sources.ts";

const TRACKS = ["video", "audio en default", "audio de", "subtitle en"];
const NAMING = { directory: null, layout: "flat", label: "x", suffix: "", digits: DEFAULT_DIGITS, template: null };
const COPY = { container: null, video: null, audio: null, cut: null, subtitles: null };
const H264 = {
  encoder: "h264",
  profile: null,
  preset: null,
  filters: { crop: null, deinterlace: null, denoise: null },
};
const german = { audio: { by: "language", language: "de" } };

const plan = (settings, source = sourceWith(TRACKS)) =>
  makePlan(source, UNKNOWN_EPISODE, mergeLayers([COMMAND_LINE, settings]));

Deno.test("PLAN-1 the planner takes the cheapest route that gives what the rules ask for", () => {
  for (
    const [route, settings, container] of [
      ["none", {}],
      ["none", { keepAudio: ["en", "de"] }],
      ["rename", { naming: NAMING }],
      ["edit", { defaultTracks: german, naming: NAMING }],
      ["remux", { defaultTracks: german }, "mp4"],
      ["remux", { keepAudio: ["de"] }],
      ["remux", { trackOrder: [0, 2, 1, 3] }],
      ["remux", { conversion: COPY }],
      ["encode", { conversion: { ...COPY, video: H264 } }],
    ]
  ) assert.equal(plan(settings, sourceWith(TRACKS, { container })).route, route, JSON.stringify(settings));
});

Deno.test("PLAN-1 the planner gives an edit its route, from what the edit changes in the header", () => {
  const routeOf = (changes, remuxReason) => {
    const source = sourceWith(TRACKS);
    const header = { actions: [], changes, remuxReason };
    return plan({ edits: [] }, { ...source, edited: { labels: source.media, notices: [], findings: [], header } })
      .route;
  };
  assert.deepEqual([routeOf([], null), routeOf(["chapters"], null), routeOf(["chapters"], "no room")], [
    "none",
    "edit",
    "remux",
  ]);
});

Deno.test("PLAN-1 what a container cannot store is a notice, and no change", () => {
  const { route, notices } = plan({ defaultTracks: german }, sourceWith(TRACKS, { container: "avi" }));
  assert.equal(route, "none");
  assert.match(notices.join(), /track 2 flags: none -> default/);
});

Deno.test("PLAN-1 a keep-list never removes all audio, and a plan never removes all tracks", () => {
  const { tracks, findings } = plan({ keepAudio: ["ja"] });
  assert.deepEqual([tracks.length, findings.map(({ name }) => name)], [4, ["kept-unlisted-audio"]]);
  assert.throws(() => plan({ trackOrder: [] }), /no track would be left/);
});

Deno.test("PLAN-1 an automatic crop comes from the analysis, and only if it found borders", () => {
  const area = { width: 64, height: 32, x: 0, y: 16 };
  const conversion = { ...COPY, video: { ...H264, filters: { ...H264.filters, crop: "auto" } } };
  const cropOf = (hasBorders) =>
    plan({ conversion }, { ...sourceWith(TRACKS), crop: { area, hasBorders } }).tracks[0].handling.filters.crop;
  assert.deepEqual([cropOf(true), cropOf(false)], [area, null]);
});

Deno.test("PLAN-2 a later layer overrides an earlier one, and the plan names the setting's origin", () => {
  const layers = [[{ kind: "show" }, { quality: 30 }], [{ kind: "pattern" }, { quality: 25 }], [COMMAND_LINE, {
    quality: 20,
  }]];
  const conversion = [COMMAND_LINE, { conversion: { ...COPY, video: H264 }, quality: undefined }];
  const reasonWith = (count) =>
    makePlan(sourceWith(TRACKS), UNKNOWN_EPISODE, mergeLayers(...layers.slice(0, count), conversion)).reasons.join();
  assert.deepEqual([1, 2, 3].map(reasonWith), [
    "quality 30 (from the show)",
    "quality 25 (from the pattern)",
    "quality 20 (from the command line)",
  ]);
});
