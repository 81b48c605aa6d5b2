import assert from "node:assert/strict";
import fc from "fast-check";
import { locateEpisodeNumbers, parseEpisodeMarker, parseEpisodeName } from "../../../src/model/episode/name.ts";
import { check } from "../../support/episode-names.ts";

Deno.test("EP-1 a season with its episode is read in its usual spellings", () =>
  check({
    "Harbor.Lights.S22E105.1080p.x264-GULL.mkv": [22, 105],
    "harbor_lights_s1.e2.avi": [1, 2],
    "Harbor Lights 1x02 The Tide.mkv": [1, 2],
    "Harbor Lights 1x2.mkv": [1, 2],
    "Harbor Lights - 1x1 - The Tide.mkv": [1, 1],
    "El Puerto T01E05.mkv": [1, 5],
    "Liman 3.Sezon 5.Bölüm.mkv": [3, 5],
    "Hafenlichter 3. Staffel 5. Folge.mkv": [3, 5],
    "Harbor Lights Season 3 Episode 4.mkv": [3, 4],
    "Hafenlichter Staffel 2 Folge 11.ts": [2, 11],
    "[Gull] Minato 2nd Season - 05v2 [720p].mkv": [2, 5],
    "港の灯 第2期 第３話.mp4": [2, 3],
    "Гавань 2 сезон 7 серия.mkv": [2, 7],
    "Harbor Lights (2019) - 0201 The Tide - S02E01.webm": [2, 1],
    "Harbor Lights - S02E01 - 1-2-3 Go.mkv": [2, 1],
    "Harbor.Lights.S02E01.5.Fathoms.mkv": [2, 1],
    "Harbor Lights S02E01 5.1 AAC.mkv": [2, 1],
    "Harbor 10x10 S02E01.mkv": [2, 1],
  }));

Deno.test("EP-1 rarer spellings, and words that follow their number", () =>
  check({
    "Harbor S01x02.mkv": [1, 2],
    "Harbor SO1E02.mkv": [1, 2],
    "Harbor S.01.E.02.mkv": [1, 2],
    "Harbor.S0102.720p.mkv": [1, 2],
    "Harbor 01E02.mkv": [1, 2],
    "Harbor1x02.mkv": [1, 2],
    "Harbor 1 x 02.mkv": [1, 2],
    "Harbor S44 E11207 - 2017-06-20.mkv": [44, 11207],
    "Harbor.S01E01720p.mkv": null,
    "Harbor 2018x204.mkv": [2018, 204],
    "Harbor S03E02 1920x804.mkv": [3, 2],
    "Harbor - Episode 1.22 - Fog.mkv": [1, 22],
    "Harbor EP #1.2.mkv": [1, 2],
    "Season 2/harbor.02.09.mkv": [2, 9],
    "harbor.102.repack.hdtv-gull.mkv": [1, 2],
    "harbor.1002.720p.hdtv.mkv": [10, 2],
    "Harbor.212.2014.720p.HDTV.mkv": null,
    "Gavan.3.sezon.22.seria.iz.22.avi": [3, 22],
    "Гавань 5-й сезон 09-я серия.avi": [5, 9],
    "Гавань. Сезон №9. Серия №18.avi": [9, 18],
    "Kikötő 1. évad 2. rész.mkv": [1, 2],
    "항구 시즌1 2화.mkv": [1, 2],
    "港 第二季 第3集.mkv": [2, 3],
  }));

Deno.test("EP-1 short and padded numbers", () =>
  check({
    "Harbor - Series3, Episode2.mkv": [3, 2],
    "Harbor 1 x 2.mkv": [1, 2],
    "Harbor 4 x 4.mkv": null,
    "01x4.mov": [1, 4],
    "Harbor 01x1425.mov": [1, 1425],
    "Harbor.S01E00493.German.mkv": [1, 493],
    "Harbor.0706.720p-GULL.mkv": [7, 6],
    "[07] Fog.mkv": [null, 7],
    "[07] Harbor 2.mkv": null,
  }));

Deno.test("EP-1 short markers, and a season that the folder confirms", () =>
  check({
    "Harbor SE10E08.avi": [10, 8],
    "Harbor S01-02.mkv": null,
    "[Gull] 港 全24話 [1080p].mkv": null,
    "1e16-Fog.mkv": [1, 16],
    "الميناء الموسم 2 الحلقة 3.mkv": [2, 3],
    "Season 5/5 15 - Fog.avi": [5, 15],
    "Season 5/5 15 Gulls.avi": [5, 5],
    "Harbor 101 102 Case 033.mkv": null,
    "Harbor [1001-002] Case 033.mkv": null,
    "Harbor 3-01 Fog.mkv": null,
    "Harbor 05 - 1080.mkv": null,
    "[Gull][Minato][OVA][05][720p].mp4": null,
  }));

Deno.test("EP-2 a dash makes a range, and anything else a list", () =>
  check({
    "Harbor S01E01E02.mkv": [1, 1, 2],
    "Harbor S01E01-E03.mkv": [1, 1, 2, 3],
    "Harbor S01E01-03.mkv": [1, 1, 2, 3],
    "Harbor S01E01 & S01E03.mkv": [1, 1, 3],
    "Harbor 1x01x02.mkv": [1, 1, 2],
    "Haven Se.3 afl.3 en 4.mkv": [3, 3, 4],
    "Harbor S01E0102.mkv": null,
    "Harbor S01E01(02).mkv": null,
    "Harbor - 09-10.mkv": [null, 9, 10],
    "Harbor - 2-05 - Title.mkv": null,
    "Harbor S01E01-720p.mkv": [1, 1],
    "Harbor S01E01-10bit.mkv": [1, 1],
    "Harbor S01E01-4 Days.mkv": [1, 1],
    "Harbor S01E01x264.mkv": [1, 1],
  }));

Deno.test("EP-2 any name gives null, a date, or ascending whole episodes", () => {
  const piece = fc.constantFrom(..."S E x - . _ / [ ] v 0 1 2 05 19 2024 Season Ep & of".split(" "), " ", " - ");
  const names = fc.array(piece, { maxLength: 30, size: "max" }).map((pieces) => pieces.join(""));
  const holds = (name) => {
    const found = parseEpisodeName(name);
    return found === null || (found.episodes.length > 0 || "date" in found) &&
        found.episodes.every((episode, index, all) => Number.isInteger(episode) && episode > (all[index - 1] ?? -1));
  };
  fc.assert(fc.property(names, holds), { seed: 1, numRuns: 3000 });
});

Deno.test("EP-3 a number without a season is absolute", () =>
  check({
    "Harbor Lights - 100.mkv": [null, 100],
    "Harbor Lights 2 - 1080 [1080p].mkv": [null, 1080],
    "Harbor.Lights.E05.mkv": [null, 5],
    "Harbor Lights 07.mkv": [null, 7],
    "[Gull] Minato 312 [1280x720][0A1B2C3D].mkv": [null, 312],
    "[Gull][Minato][14][720p].mp4": [null, 14],
    "Harbor Lights 3 of 6.mkv": [null, 3],
  }));

Deno.test("EP-3 three digits are a season and an episode only on evidence", () =>
  check({
    "harbor.lights.204.hdtv-gull.mp4": [2, 4],
    "Season 2/204 The Tide.mkv": [2, 4],
    "Luces [Cap.204_205].avi": [2, 4, 5],
    "harbor.lights.576.hdtv-gull.mp4": null,
    "harbor.lights.204.mkv": null,
  }));

Deno.test("EP-3 a release's short name ends in the season and the episode", () =>
  check({
    "gull-harbor-dl-xvid-305.avi": [3, 5],
    "gull-harbor-bd-x264-11112.mkv": [1, 11, 12],
    "Harbor.S02.720p-GULL/gull-hbr203.avi": [2, 3],
    "Harbor.S02.720p-GULL/gull-hbr303.avi": null,
    "gull-room204.avi": null,
    "gull-room-204.avi": null,
    "gull-ferry-x264-720.mkv": null,
  }));

Deno.test("EP-4 a date is read unless it is ambiguous or impossible", () =>
  check({
    "Harbor.News.2024.05.01.720p.mkv": "2024-05-01",
    "Harbor News 20240501.ts": "2024-05-01",
    "Harbor News 25.12.2023.ts": "2023-12-25",
    "Harbor News 12-25-2023.ts": "2023-12-25",
    "Harbor News 05-01-2024.ts": null,
    "Harbor News 2023-02-30.ts": null,
    "Harbor S01E02 2024-05-01.ts": [1, 2],
  }));

Deno.test("EP-5 the folder gives what the name lacks", () =>
  check({
    "Harbor/Season 2/05 Title.mkv": [2, 5],
    "Harbor/Season 2/12 - Title.mkv": [2, 12],
    "Harbor/S02/Disc 1/E05.mkv": [2, 5],
    "Season 2/2-11 Title.mkv": [2, 11],
    "Season 2/Harbor 2.05 Title.mkv": [2, 5],
    "Season 2/05 - 33.mkv": [2, 5],
    "Season 2/03 - Episode 15.mkv": [2, 3],
    "Season 2/05 The 4th Season.mkv": [2, 5],
    "Harbor/Specials/01 Title.mkv": [0, 1],
    "D:\\Harbor\\Staffel 2\\05.mkv": [2, 5],
    "Season 2/Harbor S03E01.mkv": [3, 1],
    "Season 5/Harbor - 131.mkv": [null, 131],
    "Harbor.S01E02.720p-GULL/k3j4h5g6.mkv": [1, 2],
    "Harbor.S01E02.720p-GULL/sample.mkv": null,
    "Harbor.S01E02.720p-GULL/Harbor S01E02a.mkv": null,
    "Harbor.S01E02.720p-GULL/07.mkv": null,
    "Harbor/Season 2/Extras/01 Interview.mkv": null,
    "Harbor S05E01 S05E02 HDTV/E02 - Fog.avi": [5, 2],
    "Harbor S01-S03/05 Title.mkv": [null, 5],
  }));

Deno.test("EP-6 a title's number is no episode", () =>
  check({
    "24.mkv": null,
    "24 - Pilot.mkv": null,
    "24.2001.720p.mkv": null,
    "24/Season 1/24 - Pilot.mkv": null,
    "24/Season 1/24 - 05.mkv": [1, 5],
    "24.S01E03.mkv": [1, 3],
    "Harbor/Season 1/24.mkv": [1, 24],
    "Pier 39.mkv": null,
    "Pier 39/Season 1/Pier 39 - Pilot.mkv": null,
    "Pier 39/Season 1/Pier 39 - 12.mkv": [1, 12],
    "Harbor 4x4 Special.mkv": null,
    "Harbor - 05 - Season 2 Recap.mkv": null,
    "Harbor - 2019.mkv": null,
    "Harbor - 20 Years Later.mkv": null,
    "[Gull] Minato 2 [720p].mkv": null,
  }));

Deno.test("EP-6 technical numbers and cameras' counters are no episode", () =>
  check({
    "Harbor 1920x1080 H.264 DD5.1.mkv": null,
    "Harbor - 1080p.mkv": null,
    "Harbor [E1234567].mkv": null,
    "Harbor Vol.01.mkv": null,
    "Harbor Season 2.mkv": null,
    "IMG_0412.MOV": null,
    "VTS_01_1.VOB": null,
    "00001.m2ts": null,
    "title_t01.mkv": null,
  }));

Deno.test("EP-6 a special's number is not the show's episode", () =>
  check({
    "[Gull] Minato OVA - 01 [720p].mkv": null,
    "[Gull] Minato - Special 01 [720p].mkv": null,
    "Season 2/Harbor Special Episode 1.mkv": null,
    "Specials/Special 01.mkv": [0, 1],
    "Special Harbor - 01.mkv": [null, 1],
    "Harbor Special S02E03.mkv": [2, 3],
  }));

Deno.test("EP-6 times of day, aspect ratios and numbers in titles are no seasons", () =>
  check({
    "Harbor News - 20.15 - Channel One.ts": null,
    "Night Ferry (2011) [2.35].mkv": null,
    "Pier.104.Pilot.HDTV.mkv": null,
    "Minato 1015 720p HDTV.mkv": null,
    "Phone S1020 review.mp4": null,
    "Saga Episode (1) The Start.mkv": null,
    "Pier 13 05.mkv": [null, 5],
    "01 - Harbor Episode 7.mkv": [null, 7],
    "Harbor - 02 - The Lost Episode 5.mkv": [null, 2],
    "Harbor.S01E02-12.Angry.Gulls.mkv": [1, 2],
    "Harbor.S01E02-99.Gulls.mkv": [1, 2],
  }));

Deno.test("EP-6 a checksum, a channel, a format or a second numbering does not replace the episode", () =>
  check({
    "[Gull] Minato - 05 (1080p) [E7E8A3B4].mkv": [null, 5],
    "[Gull] Minato - 05 (1080p) [E1E2E3E4].mkv": [null, 5],
    "Harbor.S01E02.720p/e3e4f5a6b7c8d9e0f1a2b3c4d5e6f7a8.mkv": [1, 2],
    "3F2504A0-03E5-41D3-9A0C-0305A82C3301.MOV": null,
    "Harbor S02E01 Ep 13.mkv": [2, 1],
    "Harbor - S04E03 - Best 4x4.mkv": null,
    "Season 1/01 33.mkv": [1, 1],
    "Season 3/07 - Gull 3 16.mkv": [3, 7],
    "Season 2/Minato - 205 - Fog.mkv": [null, 205],
    "Season 1/12 - Pier 13.mkv": [1, 12],
    "[Gull][Minato][01-12][05][1080p].mkv": [null, 5],
    "911.harbor.105.hdtv-gull.mp4": [1, 5],
    "Harbor 101 Spring Tide 05.mkv": [null, 5],
    "Harbor - S03E01 [302] Fog.mkv": [3, 1],
    "Harbor - S01E11 - '12 Angry Gulls'.mkv": [1, 11],
    "Harbor.S01E02.720p.x264-XE3.mkv": [1, 2],
    "Season 1/05 - Chess e4e5.mkv": [1, 5],
    "1001 Gulls 05.mkv": [null, 5],
    "Minato 100-05.mkv": [null, 5],
    "Minato 2011-005.mkv": [null, 5],
    "Pier SG-1-05.mkv": [null, 5],
    "[Gull] Minato - 09 [1080p HEVC Main 10].mkv": [null, 9],
    "[Gull] Minato - 11 (of 12).mkv": [null, 11],
    "Harbor S01E09 [10-bit].mkv": [1, 9],
    "Harbor - S01E09 (10 Jan 2024).mkv": [1, 9],
    "E4 - Harbor - S01E05.ts": [1, 5],
    "Night Ferry - E4 - Film.ts": null,
    "Promo_1x1_1080p.mp4": null,
    "Night Ferry (2011) [01].mkv": null,
  }));

Deno.test("EP-7 what whole episodes of one season cannot express is unknown", () =>
  check({
    "Minato - 07.5 [720p].mkv": null,
    "Minato - 07b.mkv": null,
    "Harbor S01E07a.mkv": null,
    "Harbor S01E07.5.mkv": null,
    "Harbor S01E24-S02E01.mkv": null,
  }));

Deno.test("EP-8 the numbering is located within the name", () => {
  const cases = {
    "Harbor.s01e02-e03.720p.mkv": "s01e02-e03",
    "🌊 Harbor_1x02.mkv": "1x02",
    "[Gull] Minato - 105 [720p].mkv": "105",
    "[Gull] Minato S2 - 05 [720p].mkv": "S2 - 05",
    "Harbor.2024.05.01.mkv": "2024.05.01",
    "harbor.204.hdtv.mkv": null,
    "Harbor.mkv": null,
  };
  for (const [name, piece] of Object.entries(cases)) {
    const span = locateEpisodeNumbers(name);
    assert.equal(span && name.slice(span.start, span.end), piece);
  }
});

Deno.test("EP-8 a captured piece is read by itself", () =>
  check({
    "s01e02": [1, 2],
    "S01E01-E02": [1, 1, 2],
    "1x02": [1, 2],
    "1x2": [1, 2],
    "E05": [null, 5],
    "e5": [null, 5],
    "105": [null, 105],
    "0105": [null, 105],
    "24": [null, 24],
    "12-13": [null, 12, 13],
    "S2 - 05": [2, 5],
    "2024_05_01": "2024-05-01",
    "720p": null,
    "": null,
  }, parseEpisodeMarker));
