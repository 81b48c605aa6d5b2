import assert from "node:assert/strict";
import { parseEpisodeName } from "../../../src/model/episode/name.ts";
import { check } from "../../support/episode-names.ts";

Deno.test("EP-9 no episode of a double is dropped, and a title is not an episode", () =>
  check({
    "Harbor 3x4-3x5.mkv": [3, 4, 5],
    "Harbor 7x01_02.mkv": [7, 1, 2],
    "Harbor.S02E08-9.mkv": [2, 8, 9],
    "harbor.301.302.mkv": [3, 1, 2],
    "Harbor Se.2 afl.5.mkv": [2, 5],
    "Harbor 2x3.mkv": [2, 3],
    "Harbor S12 E4051.mkv": [12, 4051],
    "Harbor 1999x14.mkv": [1999, 14],
    "Harbor.305.720p.mkv": [3, 5],
    "harbor.s02e16-24.hours.mkv": [2, 16],
    "Harbor.S03E09.10.00.AM.mkv": [3, 9],
    "Harbor S03E09-10 PM.mkv": [3, 9],
    "Harbor S01E05 - 1969.mkv": [1, 5],
    "Harbor - 1x05 - 42.mkv": [1, 5],
    "Harbor S01E01 720p E02.mkv": null,
    "Harbor [1x01] [1x02].mkv": [1, 1, 2],
    "harbor.0102.0103.hdtv.mkv": null,
  }));

Deno.test("EP-9 each episode of a double may have its title", () =>
  check({
    "harbor.s01e01.fog.s01e02.tide.mkv": [1, 1, 2],
    "Harbor - S01E01 - Fog + S01E02 - Tide + S01E03 - Gulls.mkv": [1, 1, 2, 3],
    "Harbor s01e04-Fog-s01e05-Tide.mkv": [1, 4, 5],
    "Harbor S01E01 Fog S01E03 Tide.mkv": null,
    "Harbor S01E01 Fog (DVD S01E02).mkv": null,
    "Harbor ep14-ep115.mkv": null,
  }));

Deno.test("EP-9 a range is read whole however it is joined", () =>
  check({
    "Harbor S01E01 - E03 - Fog.mkv": [1, 1, 2, 3],
    "Harbor S44 Ep11207 - Ep11209.mkv": [44, 11207, 11208, 11209],
    "Harbor.S01E07-8.NL.720p.mkv": [1, 7, 8],
    "harbor.30405.hdtv-gull.mkv": [3, 4, 5],
    "harbor.30409.hdtv-gull.mkv": null,
    "Harbor S01E01..03.mkv": [1, 1, 2, 3],
    "Harbor S02 - E01 à E03.mkv": [2, 1, 2, 3],
    "Harbor Season 1 Episode 1 to 3.mkv": [1, 1, 2, 3],
    "Harbor Season 1 Episode 1 - Episode 2.mkv": [1, 1, 2],
    "Hafen Staffel 1 Folge 1 bis 3.mkv": [1, 1, 2, 3],
    "[Gull] Minato - 01 ~ 03 [1080p].mkv": [null, 1, 2, 3],
    "港 第01-02話.mkv": [null, 1, 2],
    "Harbor 6x01-06 of 16.mkv": [6, 1, 2, 3, 4, 5, 6],
    "Harbor 2009x03 - 2009x04.mkv": [2009, 3, 4],
    "Harbor 2x03 - x04 - x05.mkv": [2, 3, 4, 5],
    "Harbor S01E01 - Episode 2.mkv": [1, 1],
    "Harbor S02E05-E118.mkv": [2, 5],
    "Harbor.S03E03-4.Days.Out.mkv": [3, 3],
  }));

Deno.test("EP-9 a neighbouring number that is not understood leaves the episode unknown", () =>
  check({
    "Harbor S01E01-E60.mkv": null,
    "Harbor S01E01-60.mkv": null,
    "Harbor S01E01-15 Fog.mkv": null,
    "Harbor - S02E05 - E18.mkv": null,
    "Harbor S01E01 - E3 Special.mkv": null,
    "Harbor S01E01-2 Fog.mkv": null,
    "Harbor 2x03 - 04 Fog.mkv": null,
    "[Gull] Minato - 01 - 12 [1080p].mkv": null,
    "Minato S01 (01 - 12).mkv": null,
    "[Gull] Minato 01 - 105 [1080p].mkv": null,
    "Minato - 04 (29).mkv": null,
    "harbor.02.09.avi": null,
    "harbor.2010.222.123.fog.avi": null,
    "12-04 Fog.m4v": null,
    "harbor_03_19.avi": null,
    "Harbor 03-20.mkv": null,
    "Pier-1. Season 4.16.avi": null,
    "321 - Viewer Mail #1.avi": null,
    "Season 3/321 - Viewer Mail #1.avi": [3, 21],
    "Minato Movie - 09 - Fog.mkv": null,
  }));

Deno.test("EP-9 a double is read whole or not at all, however its two numbers are written and joined", () => {
  const forms = ["S01E##", "s1e#", "S01.E##", "S01 Ep ##", "S01xE##", "S01-E##", "S01x##", "1x##", "[1x##]", "(S01E##)"]
    .concat("[S01]_[E##]", "E##", "Ep##", "Ep.##", "Episode #", "Season 1 Episode #", "Season01Episode##");
  const joints = [" ", ".", "_", "__", "-", "--", " - ", "- ", " -", ".-.", "+", " + ", "&", " & ", ",", ", ", ";", "~"]
    .concat(" and ", "-and-", " to ");
  const write = (form, episode) => form.replace("##", `${episode}`.padStart(2, "0")).replace("#", episode);
  const pairs = forms.flatMap((form) => [
    ...[form, "E##", "xE##", "x##", "Ep ##", "##"].flatMap((next) => joints.map((joint) => [form, joint, next])),
    ...[" Fog ", " - Fog - ", ".Fog.", " Fog & "].map((joint) => [form, joint, form]),
  ]);
  const names = pairs.flatMap(([form, joint, next]) =>
    [3, 9, 14].flatMap((first) =>
      ["", " Tide", " - Tide", ".720p.HDTV.x264-GULL"].map((end) => ({
        name: `Harbor ${write(form, first)}${joint}${write(next, first + 1)}${end}.mkv`,
        wanted: `${first},${first + 1}`,
      }))
    )
  );
  // `Episode 3.04` is a season and an episode.
  const read = names.filter(({ name }) => !/Episode \d+\.\d/.test(name)).map((each) => ({
    ...each,
    found: parseEpisodeName(each.name)?.episodes.join(),
  }));
  assert.deepEqual(read.filter(({ found, wanted }) => found !== undefined && found !== wanted).slice(0, 5), []);
  assert.ok(read.filter(({ found }) => found !== undefined).length > names.length / 3);
});

Deno.test("EP-9 more spellings of a double", () =>
  check({
    "Harbor.S01xE01xE02.Fog.mkv": [1, 1, 2],
    "Harbor S01EP03-S01EP04.mkv": [1, 3, 4],
    "Harbor 1x03 - Fog - 1x04 - Tide.mkv": [1, 3, 4],
    "Harbor S01E03 +04.mkv": [1, 3, 4],
    "Harbor.S03E21.22.FASTSUB.VOSTFR.HDTV.mkv": [3, 21, 22],
    "Harbor ep01ep02 Fog.mkv": [null, 1, 2],
    "Harbor - e1e2 - Fog.mkv": [null, 1, 2],
    "Harbor S01E03 & Episode 4.mkv": null,
    "Harbor 1x9-1x10.mkv": [1, 9, 10],
    "Season 1/09 - Fog - 10 - Tide.mkv": null,
    "Season 1/Harbor 1.03-1.04.mkv": null,
    "Harbor 14 + 15 - Tide.mkv": null,
    "Harbor 101-02 Fog.mkv": null,
    "Harbor D01E02-E03.mkv": null,
    "Harbor.pt01_02.mkv": null,
  }));

Deno.test("EP-9 the next or the previous number is no episode where it counts something else", () =>
  check({
    "Harbor S01E01 (2).mkv": [1, 1],
    "Harbor Episode 1 (2).mkv": [null, 1],
    "Harbor S01E01 - Fog (2).mkv": [1, 1],
    "Harbor S01E01 Fog Part 2.mkv": [1, 1],
    "Harbor S01E01 [AAC 2.0].mkv": [1, 1],
    "Harbor S01E09 [10 bit].mkv": [1, 9],
    "Harbor S02E63 x264.mkv": [2, 63],
    "Harbor S01E264.x265.mkv": [1, 264],
    "Harbor S07E19 [720].mkv": [7, 19],
    "Harbor - S01E03 - 004 - Fog.mkv": [1, 3],
    "Harbor S01E04 2024-05-05.ts": [1, 4],
    "Harbor 2024.05.01 S01E02.ts": [1, 2],
    "Pier 13 S01E14.mkv": [1, 14],
    "[Gull] Minato 02 - 03 [720p].mkv": [null, 3],
    "Minato 100 II 07 Fog.mkv": [null, 7],
    "Harbor - S01E01 - And 2 More.mkv": [1, 1],
    "Pier 13 - 14.mkv": [null, 14],
    "Season 2/03 - Episode 4.mkv": [2, 3],
    "[Gull] Minato 00 S2 - 01 [720p].mkv": [2, 1],
  }));
