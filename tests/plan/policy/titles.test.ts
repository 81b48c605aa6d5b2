/**
 * The spellings come from the bug reports and keyword lists of Bazarr, Tdarr, Muxarr, MKVToolNix and several other track
 * tools. The expected values are model-labelled.
 */
import assert from "node:assert/strict";
import { titleCleaner } from "../../../src/plan/policy/clean-title.ts";
import { readTitle } from "../../../src/plan/policy/title-flags.ts";

const FLAGS = {
  "subtitle forced": [
    ...[
      "Forced",
      "[Forced]",
      "English Forced",
      "English (forced)",
      "FORCED SRT",
      "eng_forced",
      "Forced Narrative",
      "Signs",
    ],
    ...["Signs & Songs", "Signs/Songs", "Songs and Signs [Group]", "English Signs", "S&S", "Foreign Parts Only"],
    ...[
      "Forced (foreign dialogue)",
      "Erzwungen",
      "Deutsch (erzwungene Untertitel)",
      "Schilder",
      "Forcé",
      "Français forcés",
    ],
    ...["FR Forcés : SRT", "Forzados", "Español Latino (forzado)", "Castellano Forzados", "Carteles", "Force\u0301s"],
  ],
  "subtitle hearing-impaired": [
    ...["SDH", "English (SDH)", "English [CC]", "English HI", "Hearing Impaired", "Closed Captions", "Full SDH"],
    ...[
      "Deutsch für Hörgeschädigte",
      "Hoergeschaedigte",
      "Gehörlose",
      "Sourds et malentendants",
      "Français SME",
      "Para sordos",
    ],
  ],
  "subtitle commentary": ["Commentary", "Forced Entry commentary", "English (Commentary #2)", "Commentaire audio"],
  "audio commentary": [
    ...[
      "Commentary",
      "Director's Commentary",
      "Audio Commentary by the cast",
      "Kommentar",
      "Audiokommentar des Regisseurs",
    ],
    ...["Regiekommentar", "Commentaires du réalisateur", "Comentario del director", "Audiocomentario"],
  ],
  "audio visual-impaired": [
    ...["Audio Description", "English (AD)", "Descriptive Audio", "Described Video", "English DVS", "Audiodeskription"],
    ...["Hörfilm", "Hörfilmfassung", "Audiodescription", "Audiodescripción", "Visually impaired"],
  ],
  "subtitle": [
    ...[
      "non-forced",
      "Non Forced",
      "not forced",
      "Unforced",
      "Enforced",
      "Reinforced",
      "Forced Entry",
      "Air Force One",
    ],
    ...[
      "Armed Forces",
      "Signs (2002)",
      "Stripped SDH",
      "SDH-free",
      "Vital Signs",
      "Signs of Life",
      "Designs",
      "Full (incl. forced)",
      "Full Subtitles + Signs & Songs",
    ],
    ...[
      "Dialogue + Songs",
      "non-SDH",
      "SDH removed",
      "Hi Score Girl",
      "CC BY-SA",
      "nicht erzwungen",
      "non forcé",
      "no forzados",
    ],
    ...["Foreign Affairs", "English", "Dubtitle"],
  ],
  "audio": [
    "No commentary",
    "ohne Kommentar",
    "sans commentaire",
    "sin comentarios",
    "Ad Astra",
    "Forced",
    "SDH",
    "Hi-Res",
  ],
};

Deno.test("POL-5 flags are read from titles in four languages, and not from titles that only look alike", () => {
  const wrong = Object.entries(FLAGS).flatMap(([key, titles]) => {
    const [type, ...flags] = key.split(" ");
    return titles.filter((title) => readTitle(title, type, "fr").flags.join() !== flags.join()).map((title) =>
      `${key}: ${title}`
    );
  });
  assert.deepEqual(wrong, []);
  assert.deepEqual(readTitle("HI", "subtitle", "hi").flags, []);
});

Deno.test("POL-6 clean removes site and release names, and nothing else", () => {
  const clean = titleCleaner({ path: "/tv/Harbor.S01E01.1080p.WEB.x264-TiDE.mkv", title: null });
  for (
    const [title, cleaned] of [
      ["Harbor.Lights.S01E01.1080p.WEB-DL.x264-GRP", null],
      ["Night Ferry (2011) 1080p BluRay x265", null],
      ["www.example.org", null],
      ["Pilot - www.example.org", "Pilot"],
      ["[YTS.MX] Night Ferry", "Night Ferry"],
      ["English 5.1 | RARBG", "English 5.1"],
      ["English - example.to - SDH", "English - SDH"],
      ["Encoded by Someone", null],
      ["English [TiDE]", "English"],
      ["TiDE", null],
      ...[
        "The TiDE Turns",
        "Mr. Robot",
        "S.W.A.T.",
        "Charlotte's Web",
        "DTS-HD MA 5.1 @ 1509 kbps",
        "Dr.No",
        "2001: A Space Odyssey",
      ]
        .map((kept) => [kept, kept]),
    ]
  ) assert.equal(clean(title), cleaned, title);
});
